package live

import (
	"context"
	"errors"
	"fmt"
	"io"
	"sync/atomic"
	"time"

	"uplens/internal/input/capture"
)

const (
	idleAfter = 100 * time.Millisecond
	// drainFor bounds the wait for the kernel to hand over its last block.
	drainFor = time.Second
)

type source struct {
	ctx       context.Context
	reconnect bool
	socket    *socket
	ring      *ring
	up        atomic.Bool
	detached  bool         // the interface has gone down since the socket was bound
	drainBy   time.Time    // set once the capture is stopping
	downAt    capture.Time // when it went down, until a later packet has come
	ended     bool
	number    uint64
	summary   capture.Summary
}

// Open starts capturing. When ctx ends, Next returns what the ring still holds and then io.EOF.
func Open(ctx context.Context, o Options) (Source, error) {
	sock, err := newSocket(o)
	if err != nil {
		return nil, err
	}
	s := &source{ctx: ctx, reconnect: o.Reconnect, socket: sock, detached: true}
	s.summary.Container, s.summary.Live = "interface "+o.Interface, true
	if s.ring, err = newRing(sock.fd, sock.link, o.BufferSize); err != nil {
		sock.close()
		return nil, fmt.Errorf("cannot set up the capture ring on %s: %w", o.Interface, err)
	}
	if err = s.refresh(); err == nil && s.detached && !o.Reconnect {
		err = fmt.Errorf("interface %s is down; bring it up with: sudo ip link set %[1]s up", o.Interface)
	}
	if err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

// refresh looks at the interface, and binds the socket to it if it has come up.
func (s *source) refresh() error {
	state := s.socket.state()
	if s.detached && state.up {
		if err := s.socket.attach(state); err == nil {
			s.detached = false
		} else if s.socket.state() == state { // otherwise it changed under us: try again later
			return err
		}
	}
	s.setUp(!s.detached && state.up && state.carrier)
	return nil
}

func (s *source) setUp(up bool) {
	if wasUp := s.up.Swap(up); wasUp && !up {
		s.downAt = capture.Time(time.Now().UnixNano())
	}
}

func (s *source) Next(p *capture.Packet) error {
	if s.ring.left == 0 {
		if err := s.awaitBlock(p); err != nil {
			return err
		}
	}
	s.ring.read(p)
	s.number++
	p.Number, p.Resumes = s.number, s.downAt != 0 && p.Time >= s.downAt
	if p.Resumes {
		s.downAt = 0
	}
	s.summary.Read += int64(len(p.Data))
	return nil
}

func (s *source) awaitBlock(p *capture.Packet) error {
	for idleAt := time.Now().Add(idleAfter); !s.ended; {
		if s.ctx.Err() != nil {
			s.stop()
		}
		if s.ring.nextBlock() {
			if !s.up.Load() && s.drainBy.IsZero() {
				return s.refresh()
			}
			return nil
		}
		// The clock is read first, so that no packet in the ring is older than an idle time.
		now, empty := time.Now(), s.ring.empty()
		switch stopping := !s.drainBy.IsZero(); {
		case stopping && (empty || now.After(s.drainBy)):
			s.ended = true
			return io.EOF
		case empty && !now.Before(idleAt):
			if err := s.refresh(); err != nil {
				return err
			}
			*p = capture.Packet{Time: capture.Time(now.UnixNano())}
			return capture.ErrIdle
		}
		if err := s.wait(max(idleAt.Sub(now), retireAfter)); err != nil {
			return err
		}
	}
	return io.EOF
}

func (s *source) wait(timeout time.Duration) error {
	err := s.socket.wait(timeout)
	if !errors.Is(err, errDown) {
		return err
	}
	s.detached = true
	s.setUp(false)
	if !s.reconnect && s.drainBy.IsZero() {
		s.summary.Truncated = true
		s.summary.Damage = s.summary.Container + " went down or was removed"
		s.stop()
	}
	return nil
}

// stop lets no more packets into the ring.
func (s *source) stop() {
	if s.drainBy.IsZero() {
		s.socket.mute()
		s.drainBy = time.Now().Add(drainFor)
	}
}

func (s *source) Ready() bool { return s.ended || s.ring.ready() }

func (s *source) Up() bool { return s.up.Load() }

func (s *source) Summary() capture.Summary {
	s.summary.Dropped = s.ring.dropped()
	return s.summary
}

func (s *source) Close() error {
	s.ended = true
	s.up.Store(false)
	return errors.Join(s.ring.close(), s.socket.close())
}
