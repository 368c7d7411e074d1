package fleet

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"uplens/internal/probe/monitor"
	"uplens/internal/probe/spool"
)

const (
	maxMessage = 256 << 10
	syncEvery  = time.Second
	// closeWithin is how long Close leaves the broker to take what waits.
	closeWithin = 5 * time.Second
)

// PublisherOptions set up a Publisher.
type PublisherOptions struct {
	Broker     Broker
	Probe      string
	Spool      string // a folder
	SpoolLimit int64
	// Notice tells the operator of a change or a failure, on any goroutine.
	Notice func(format string, args ...any)
}

// Publisher is a monitor.Uplink. Every record goes through the spool, and leaves it when the broker has confirmed it.
type Publisher struct {
	opts    PublisherOptions
	dialer  *dialer
	spool   *spool.Spool
	wake    chan struct{}
	closing chan struct{}
	stop    context.CancelFunc
	sent    chan struct{} // closed when the sending has ended
	syncing sync.WaitGroup

	mu      sync.Mutex
	status  monitor.UplinkStatus
	failure string // the last of the broker's that was told
	full    bool   // the spool had no room for the latest lines
}

// NewPublisher opens the spool and starts to send what it holds. The broker need not be there.
func NewPublisher(opts PublisherOptions) (p *Publisher, err error) {
	p = &Publisher{opts: opts, wake: make(chan struct{}, 1), closing: make(chan struct{}), sent: make(chan struct{})}
	if p.dialer, err = opts.Broker.dialer("uplens monitor " + opts.Probe); err != nil {
		return nil, err
	}
	if p.spool, err = spool.Open(opts.Spool, opts.SpoolLimit); err != nil {
		return nil, err
	}
	ctx, stop := context.WithCancel(context.Background())
	p.stop = stop
	go p.run(ctx)
	p.syncing.Go(p.keepSynced)
	return p, nil
}

// Send spools whole lines.
func (p *Publisher) Send(lines []byte) {
	err := p.spool.Append(slices.Collect(bytes.Lines(lines))...) // an entry each, so that damage costs one record
	select {
	case p.wake <- struct{}{}:
	default:
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.full = errors.Is(err, spool.ErrFull)
	if err != nil {
		if p.status.Refused += uint64(bytes.Count(lines, []byte("\n"))); p.status.Trouble == nil {
			p.opts.Notice("records are not reaching the fleet: %v", err)
		}
		p.status.Trouble = err
	} else if p.status.Trouble != nil && p.spool.Stats().Waiting < p.opts.SpoolLimit/2 {
		p.status.Trouble = nil
	}
}

// Status is safe on any goroutine.
func (p *Publisher) Status() monitor.UplinkStatus {
	p.mu.Lock()
	defer p.mu.Unlock()
	status := p.status
	status.Waiting, status.Limit = p.spool.Stats().Waiting, p.opts.SpoolLimit
	return status
}

func (p *Publisher) keepSynced() {
	for tick, failed := time.Tick(syncEvery), false; ; {
		select {
		case <-p.closing:
			return
		case <-tick:
		}
		if err := p.spool.Sync(); err != nil && !failed {
			failed = true
			p.opts.Notice("the spool may not outlast a loss of power: %v", err)
		}
	}
}

func (p *Publisher) run(ctx context.Context) {
	defer close(p.sent)
	for {
		last := p.isClosing()
		err := p.dialer.session(ctx, p.drain)
		if err == nil || ctx.Err() != nil {
			return
		}
		if p.tell(err); last {
			return
		}
		select {
		case <-p.closing:
		case <-time.After(retryAfter):
		}
	}
}

func (p *Publisher) isClosing() bool {
	select {
	case <-p.closing:
		return true
	default:
		return false
	}
}

// tell notes a failure of the broker, or with nil a success, and says so if it is news.
func (p *Publisher) tell(err error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	switch {
	case err == nil && !p.status.Connected:
		p.failure = ""
		p.opts.Notice("publishing to %v", p.opts.Broker)
	case err != nil && err.Error() != p.failure:
		p.failure = err.Error()
		p.opts.Notice("broker %v: %v; records wait in %s", p.opts.Broker, err, p.opts.Spool)
	}
	p.status.Connected = err == nil
}

// drain sends the spool's entries as they come. It returns nil once the publisher is closing and all are sent.
func (p *Publisher) drain(ctx context.Context, js jetstream.JetStream) error {
	s := newSender(js, &p.opts)
	for {
		last := p.isClosing()
		entries, err := p.spool.Peek(maxMessage)
		switch {
		case err != nil:
			return fmt.Errorf("the spool cannot be read: %w", err)
		case len(entries) > 0:
			if err := s.deliver(ctx, entries); err != nil {
				return err
			}
			p.tell(nil)
			_ = p.spool.Take() // if the disk did not note it, a restart sends these again
		case last:
			return nil
		default:
			select {
			case <-p.wake:
			case <-p.closing:
			case <-ctx.Done():
				return ctx.Err()
			}
		}
	}
}

// Close gives the broker a moment to take what waits. The rest stays in the spool for the next start.
func (p *Publisher) Close() error {
	p.noteLostEnd()
	close(p.closing)
	giveUp := time.AfterFunc(closeWithin, p.stop)
	defer giveUp.Stop()
	<-p.sent
	p.stop()
	p.syncing.Wait()
	if waiting := p.spool.Stats().Waiting; waiting > 0 {
		p.opts.Notice("%d octets of records wait in %s for the next start", waiting, p.opts.Spool)
	}
	return p.spool.Close()
}

// noteLostEnd spools the record of a loss if the last lines were refused, since no later number will show the gap.
func (p *Publisher) noteLostEnd() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.full {
		_ = p.spool.AppendLast(lossLine(p.opts.Probe, lostToLimit)) // if there is no room, that of an earlier run waits
	}
}

// DefaultSpool is in the folder that systemd gives a service, or in the user's.
func DefaultSpool(probe string) (string, error) {
	state, _, _ := strings.Cut(os.Getenv("STATE_DIRECTORY"), ":")
	if state == "" {
		home, err := os.UserHomeDir()
		if err != nil && os.Getenv("XDG_STATE_HOME") == "" {
			return "", fmt.Errorf("name a folder with --spool: %w", err)
		}
		state = filepath.Join(cmp.Or(os.Getenv("XDG_STATE_HOME"), filepath.Join(home, ".local", "state")), "uplens")
	}
	return filepath.Join(state, "spool", probe), nil
}
