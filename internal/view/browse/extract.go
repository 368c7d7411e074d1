package browse

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/netip"

	"uplens/internal/input/capture"
	"uplens/internal/input/unwrap"
	"uplens/internal/report"
	"uplens/internal/sys/plaintext"
	"uplens/internal/sys/safefile"
	"uplens/internal/view/field"
	"uplens/internal/view/inspect"
)

// ErrNothing is returned for a selection that picks no packet. Nothing has been written.
var ErrNothing = errors.New("the selection holds no packet")

// Save is Extract into a file that only its owner can read, and that appears only when it is whole.
func (s *Session) Save(ctx context.Context, sel Selection, path string) (packets int, err error) {
	err = safefile.Write(path, 0o600, func(w io.Writer) error {
		packets, err = s.Extract(ctx, sel, w)
		return err
	})
	return packets, err
}

// Extract writes the selected packets that are held by now as pcapng, with their findings as comments.
// With them go the IP fragments, TCP segments and ATM cells that they need. It reads the capture twice.
func (s *Session) Extract(ctx context.Context, sel Selection, to io.Writer) (packets int, err error) {
	p, err := sel.compile()
	if err != nil {
		return 0, err
	}
	guide := s.guide()
	_, last := s.Frames()
	var chosen frameSet
	segments, cells := segments{}, cells{}
	ps := pass{reader: p.reader(guide, &field.Set{})}
	err = ps.advance(ctx, s, last, func(r *inspect.Reader) error {
		_, picked := ps.pick(p)
		needs := segments.note(r)
		for _, frames := range [...][]uint64{{r.Number}, r.Fragments(), needs, cells.note(r, picked)} {
			for i := 0; picked && i < len(frames); i++ {
				chosen.put(frames[i], true)
			}
		}
		return nil
	})
	if err != nil {
		return 0, err
	}
	if chosen.count == 0 {
		return 0, ErrNothing
	}
	w := capture.NewWriter(to)
	ps = pass{reader: p.reader(guide, &field.Set{})}
	err = ps.advance(ctx, s, last, func(r *inspect.Reader) error {
		if !chosen.has(r.Number) {
			return nil
		}
		packets++
		return w.Write(&r.Packet.Packet, comments(r, p, &chosen)...)
	})
	if err != nil {
		return packets, err
	}
	return packets, w.Finish(0)
}

// comments words the findings on a packet, with the frame numbers of the file of the chosen ones.
func comments(r *inspect.Reader, p *picker, chosen *frameSet) (list []string) {
	if len(r.Findings) == 0 {
		return nil
	}
	only, _ := p.pick(r)
	place := func(frame uint64) (int, bool) { return chosen.rank(frame), chosen.has(frame) }
	for i := range r.Findings {
		if o := &r.Findings[i]; len(only) == 0 || only.Has(o.Entry) {
			list = append(list, report.Renumber(comment(o, r.Content == inspect.Mux), place))
		}
	}
	return list
}

func comment(o *report.Occurrence, muxed bool) string {
	text := fmt.Sprintf("%v: %s", o.Severity, o.Rule)
	if muxed {
		text += fmt.Sprintf(", entry %d", o.Entry+1)
	}
	if o.InheritedFrom != 0 {
		text += ", inherited"
	}
	if o.Expected != "" {
		text += fmt.Sprintf(": expected %s; seen %s", o.Expected, o.Seen)
	}
	if o.Clause != "" {
		text += " (" + o.Clause + ")"
	}
	return plaintext.Line(text)
}

// cells holds, for each direction of a VC, the frames since the last that was picked.
type cells map[netip.Addr][]uint64

// note takes the packet in hand. If that is picked it returns those frames, so that no cell seems lost.
func (c cells) note(r *inspect.Reader, picked bool) (needs []uint64) {
	const maxVCs, maxCells = 1 << 10, 1 << 12
	for _, vc := range r.Cells {
		if len(c) >= maxVCs && c[vc] == nil {
			clear(c)
		}
		if earlier := c[vc]; picked {
			needs, c[vc] = append(needs, earlier...), earlier[:0]
		} else {
			c[vc] = append(earlier[max(len(earlier)-maxCells, 0):], r.Number)
		}
	}
	return needs
}

// segments holds, for each TCP flow of signalling, the frames since its last message began.
type segments map[[2]netip.AddrPort][]uint64

// note takes the packet in hand, and returns the earlier frames of a message that it goes on with.
func (s segments) note(r *inspect.Reader) []uint64 {
	const maxFlows, maxSegments = 1 << 14, 64
	d := &r.Datagram
	if r.Content == inspect.Skipped || d.Transport != unwrap.TCP || d.Length == 0 {
		return nil
	}
	flow := [2]netip.AddrPort{d.Src, d.Dst}
	earlier := s[flow]
	if r.Content == inspect.Signalling && r.Message.Protocol != "" {
		if len(s) >= maxFlows {
			clear(s)
		}
		s[flow] = append(earlier[:0], r.Number)
		return nil
	}
	if len(earlier) > 0 {
		s[flow] = append(earlier[max(len(earlier)-maxSegments, 0):], r.Number)
	}
	return earlier
}
