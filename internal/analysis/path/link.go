package path

import (
	"slices"

	"uplens/dissect"
	"uplens/internal/analysis/codec"
	"uplens/internal/report"
	"uplens/layers"
)

// link joins two streams that signalling puts on either side of one node, and that share no frames.
type link struct {
	in, out    *Stream
	transcodes bool // signalling says so
}

// Input returns the stream whose speech this one carries on, as their frames or signalling show, or nil.
// Inputs may form a circle.
func (s *Stream) Input() *Stream {
	switch {
	case s.source != nil:
		return s.source.in.outer()
	case s.link != nil:
		return s.link.in
	}
	return nil
}

// Link makes in the Input of out, unless frames have shown another. With transcodes, signalling says that the node does.
func (f *Finder) Link(in, out *Stream, transcodes bool) {
	if p := out.source; p != nil && (!out.Seeks() || in.sent-p.in.sent <= abandoned) {
		return
	}
	f.retire(out)
	i := slices.IndexFunc(out.links, func(l *link) bool { return l.in == in })
	if i < 0 {
		l := &link{in, out, transcodes}
		i, out.links, f.links = len(out.links), append(out.links, l), append(f.links, l)
	}
	out.link, out.Upstream = out.links[i], in.facts.Leg
	out.lineage.addLink(out.link)
}

// endLinks reports the links of which a stream has ended.
func (f *Finder) endLinks() {
	f.links = slices.DeleteFunc(f.links, func(l *link) bool {
		if !l.in.ended && !l.out.ended {
			return false
		}
		if l.stands() {
			f.finished = append(f.finished, l.report())
		}
		l.out.unlink(func(other *link) bool { return other == l })
		return true
	})
}

func (s *Stream) unlink(is func(*link) bool) {
	if s.link != nil && is(s.link) {
		s.link = nil
	}
	s.links = slices.DeleteFunc(s.links, is)
}

// stands is false once a pair has taken the link's place.
func (l *link) stands() bool { return slices.Contains(l.out.links, l) }

func (l *link) report() *report.Gateway {
	g := &report.Gateway{Host: l.out.facts.Src().Addr(), In: l.in.ID, Out: l.out.ID}
	switch {
	case l.transcodes || recodes(l.in, l.out):
		g.Transcodes = true
	case codec.Of(l.in.codec).Samples && l.in.frameBits != l.out.frameBits:
		g.Uncompared = report.Repacked
	default:
		g.Uncompared = report.Unmatched
	}
	return g
}

// recodes reports whether speech must be decoded to get from one format to the other. An unknown one may be the same, encrypted.
func recodes(in, out *Stream) bool {
	if in.codec == layers.CodecNone || out.codec == layers.CodecNone {
		return false
	}
	return in.codec != out.codec || (in.params.Carried() == dissect.PCMU) != (out.params.Carried() == dissect.PCMU)
}
