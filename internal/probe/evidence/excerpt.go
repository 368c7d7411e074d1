package evidence

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"time"

	"uplens/internal/input/capture"
	"uplens/internal/report"
	"uplens/internal/sys/plaintext"
)

// maxExcerpt bounds the octets that one file takes from the ring.
const maxExcerpt = 16 << 20

// excerpt is all that a file may need, in the order of the capture.
type excerpt struct {
	report.Occurrence
	until   capture.Time
	packets []excerptPacket
	// wireFrom is the frame from which on it has every packet of a VC or a pseudowire, or 0.
	wireFrom uint64
}

// excerptPacket is a packet of an excerpt. One that several legs share is there for each.
type excerptPacket struct {
	keptPacket
	leg  *leg // nil for signalling, for a fragment that completed nothing, and on a wire
	need need
}

// need says why a packet from before the window may belong in a file.
type need uint8

const (
	needless   need = iota
	continuity      // it shows that the leg began earlier
	essential
)

// extent is one way to make a file of an excerpt.
type extent struct {
	before time.Duration // the breach
	least  need          // of the packets before that
}

// cut copies a call's packets out of the ring.
func (r *Recorder) cut(q *request) *excerpt {
	c := &excerpt{Occurrence: q.Occurrence, until: max(q.Time+capture.Time(r.opts.Window), q.judgedAt)}
	keep := func(s keptList, l *leg, why need) {
		for _, p := range s {
			c.packets = append(c.packets, excerptPacket{p, l, why})
		}
	}
	for _, d := range q.dialogs {
		keep(*d, nil, essential)
	}
	for _, l := range q.legs {
		owner, cutRest := l, r.cutLeg
		if l.onWire {
			owner, cutRest = nil, r.cutWire
		}
		for kind, s := range l.kept {
			if kind == opening || kind == heartbeat {
				keep(s, owner, continuity)
			} else {
				keep(s, owner, essential)
			}
		}
		cutRest(c, l, maxExcerpt/len(q.legs))
	}
	slices.SortStableFunc(c.packets, func(a, b excerptPacket) int { return cmp.Compare(a.Number, b.Number) })
	return c
}

func (r *Recorder) cutLeg(c *excerpt, l *leg, room int) {
	from, ordinal := c.Time-capture.Time(r.opts.Window+lookBack), l.packets
	for frame := range r.index.frames(l.place) {
		for _, part := range r.parts.partsOf(frame) {
			var t excerptPacket
			if room < 0 || !r.ring.get(part, &t.packet) || t.Time < from {
				return
			}
			if part == frame {
				t.leg, t.ordinal = l, ordinal
			}
			c.packets, room = append(c.packets, t), room-len(t.Data)
		}
		ordinal--
	}
}

// choose returns the packets of a file. What it leaves out of a leg it declares as dropped by the capture,
// so that nobody is blamed for the gap.
func (c *excerpt) choose(f extent) (chosen []packet) {
	from := c.Time - capture.Time(f.before)
	var drops uint32
	seen := map[*leg]uint64{}
	for _, t := range c.packets {
		if t.Time > c.until || t.Time < from && t.need < f.least {
			continue
		}
		if n := len(chosen); n == 0 || chosen[n-1].Number != t.Number {
			p := t.packet
			p.Dropped = 0
			switch {
			case n == 0:
			case chosen[n-1].Time >= from && chosen[n-1].Number >= c.wireFrom:
				p.Dropped = uint64(uint32(t.Dropped) - drops)
			case c.wireFrom != 0:
				p.Dropped = t.Number - chosen[n-1].Number - 1
			}
			chosen, drops = append(chosen, p), uint32(t.Dropped)
		}
		if t.leg != nil && t.ordinal > seen[t.leg] {
			chosen[len(chosen)-1].Dropped += t.ordinal - seen[t.leg] - 1
			seen[t.leg] = t.ordinal
		}
	}
	return chosen
}

// declareAll declares as dropped every packet that is left out, whosever it is. That excuses the other calls
// of a multiplex, of which a file has only the datagrams that they shared. It also hides real loss.
func declareAll(chosen []packet) {
	for i := 1; i < len(chosen); i++ {
		chosen[i].Dropped = max(chosen[i].Dropped, chosen[i].Number-chosen[i-1].Number-1)
	}
}

// encode returns a pcapng file, with a comment on the breach.
func (c *excerpt) encode(chosen []packet) ([]byte, error) {
	var out bytes.Buffer
	w := capture.NewExcerptWriter(&out)
	place := func(frame uint64) (int, bool) {
		return slices.BinarySearchFunc(chosen, frame, func(p packet, frame uint64) int { return cmp.Compare(p.Number, frame) })
	}
	for i := range chosen {
		var comments []string
		if chosen[i].Number == c.Frame {
			text := fmt.Sprintf("%s: expected %s; seen %s", c.Rule, c.Expected, c.Seen)
			comments = []string{plaintext.Line(report.Renumber(text, place))}
		}
		if err := w.Write(&chosen[i], comments...); err != nil {
			return nil, err
		}
	}
	err := w.Finish(0)
	return out.Bytes(), err
}
