package audio

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"io"
	"slices"
	"time"

	"uplens/internal/analysis/engine"
	"uplens/layers"
)

// track is the packets of a stream that have one coding, in the spool.
type track struct {
	chain
	coding *coding
	// The times of its first packet, from which those of the others count.
	media, arrival time.Duration
	packets        int
	// sounds is set once it has a frame that is not empty.
	sounds bool
}

// packet is the frames of an RTP packet, as the native file holds them. A missing frame is empty.
type packet struct {
	media, arrival time.Duration
	stride         int64 // in units, from one frame to the next: more than 1 under interleaving
	afterLoss      bool
	frames         [][]byte
	bad            []bool // by frame: Q or FQC says so
}

// In the spool a packet is its two times, a count of frames in two octets, the stride and afterLoss.
// The frames follow, each behind its quality and a length of two octets.
const packetHeaderSize = 20

// add spools a packet. It builds it in scratch, which it returns for the next call.
func (t *track) add(p *engine.Packet, afterLoss bool, scratch []byte) []byte {
	frames := p.Payload.Frames
	b := binary.LittleEndian.AppendUint64(scratch[:0], uint64(p.Media-t.media))
	b = binary.LittleEndian.AppendUint64(b, uint64(p.Arrival-t.arrival))
	b = append(binary.LittleEndian.AppendUint16(b, uint16(len(frames))), 1, 0)
	if len(frames) > 1 {
		b[packetHeaderSize-2] = byte(frames[1].Offset / frames[1].Ticks)
	}
	if afterLoss {
		b[packetHeaderSize-1] = 1
	}
	for i := range frames {
		at := len(b) + 3
		b = appendFrame(append(b, byte(frames[i].Quality), 0, 0), p.Params.Carried(), &frames[i])
		binary.LittleEndian.PutUint16(b[at-2:], uint16(len(b)-at))
		t.sounds = t.sounds || len(b) > at
	}
	t.append(b)
	t.packets++
	return b
}

func (p *packet) read(r io.Reader) error {
	var b [packetHeaderSize]byte
	if _, err := io.ReadFull(r, b[:]); err != nil {
		return err
	}
	p.media, p.arrival = time.Duration(binary.LittleEndian.Uint64(b[:])), time.Duration(binary.LittleEndian.Uint64(b[8:]))
	count := int(binary.LittleEndian.Uint16(b[16:]))
	p.stride, p.afterLoss = int64(b[18]), b[19] != 0
	p.frames = slices.Grow(p.frames[:0], count)[:count]
	p.bad = p.bad[:0]
	for i, frame := range p.frames {
		if _, err := io.ReadFull(r, b[:3]); err != nil {
			return err
		}
		p.bad = append(p.bad, layers.FQC(b[0]) != layers.FQCGood)
		size := int(binary.LittleEndian.Uint16(b[1:]))
		p.frames[i] = slices.Grow(frame[:0], size)[:size]
		if _, err := io.ReadFull(r, p.frames[i]); err != nil {
			return err
		}
	}
	return nil
}

// writeTo writes the track's native file, and returns how long it plays. For WAV that is the
// decoder's input, with bad and lost frames concealed.
func (t *track) writeTo(w io.Writer, format Format) (time.Duration, error) {
	if t.err != nil {
		return 0, fmt.Errorf("cannot hold the frames: %w", t.err)
	}
	r, out := t.reader(), bufio.NewWriter(w)
	line := newTimeline(t.coding, out, format)
	p, following := new(packet), new(packet)
	err := p.read(r)
	for i := 1; i < t.packets && err == nil; i++ {
		if err = following.read(r); err == nil {
			err = line.add(p, following)
		}
		p, following = following, p
	}
	if err == nil {
		err = line.add(p, nil)
	}
	if err != nil {
		return 0, err
	}
	line.flush(line.end)
	return time.Duration(line.end) * t.coding.unit, out.Flush()
}
