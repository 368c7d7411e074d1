package inspect

import (
	"fmt"
	"slices"
	"strconv"

	"uplens/dissect"
	"uplens/internal/analysis/codec"
	"uplens/internal/analysis/rules"
	"uplens/internal/report"
	"uplens/internal/view/field"
	"uplens/layers"
)

// Analysis is the protocol of the fields that the analysis adds to a packet.
var Analysis = Fields.Protocol("uplens", "Analysis")

var (
	streamID = Analysis.Uint("uplens.stream", "Stream", 0)
	callID   = Analysis.Uint("uplens.call", "Call", 0)
	format   = Analysis.Of(field.String, "uplens.format", "Format").OneOf(formatNames)
	profile  = Analysis.Of(field.String, "uplens.profile", "Profile").OneOf(func() []string { return spell(dissect.Profiles()) })
	kind     = Analysis.Uint("uplens.kind", "Kind of frame", 8).Wording("", "speech", "sid", "no_data", "data")
	mode     = Analysis.Of(field.String, "uplens.mode", "Mode of the speech frame").OneOf(modeNames)
	bad      = Analysis.Bool("uplens.bad", "Frame marked bad")
	rule     = Analysis.Of(field.String, "uplens.rule", "Rule broken").OneOf(ruleNames)
	severity = Analysis.Uint("uplens.severity", "Severity", 8).Wording("", "info", "warning", "error")
	expected = Analysis.Of(field.String, "uplens.expected", "Expected")
	seen     = Analysis.Of(field.String, "uplens.seen", "Seen")
	clause   = Analysis.Of(field.String, "uplens.clause", "Clause")
)

func spell[T fmt.Stringer](values []T) (names []string) {
	for _, v := range values {
		names = append(names, v.String())
	}
	return names
}

func formatNames() []string { return spell(append(dissect.Formats(), dissect.ComfortNoise)) }

func modeNames() (names []string) {
	for _, c := range codec.All() {
		for _, m := range c.Modes.List() {
			names = append(names, c.ID.FrameName(m))
		}
	}
	return names
}

func ruleNames() (names []string) {
	for _, r := range rules.All() {
		names = append(names, string(r.ID))
	}
	return names
}

// Format returns that of the PDU's own payload type, or else that of its stream.
func (u *PDU) Format() dissect.Format {
	own := u.Decoding.Params.Format
	// Before its Initialisation, Iu framing has no codec of its own.
	if u.Stream != nil && (!u.HasHeader || own.IuFramed() && u.Decoding.RFCs == nil && u.Stream.Format.IuFramed() && !u.Stream.RFCIsInferred) {
		return u.Stream.Format
	}
	return max(own, dissect.Other)
}

// verdicts adds what the analysis says of PDU i, whose nodes start at first, or of a packet without PDUs.
func (r *Reader) verdicts(first, i int, u *PDU) {
	b := &r.builder
	about := func(o report.Occurrence) bool { return r.entry(&o) == i }
	if !b.want.Touches(Analysis) || (u == nil || u.Stream == nil) && len(r.Calls) == 0 && !slices.ContainsFunc(r.Findings, about) {
		return
	}
	if r.Content == Mux {
		b.depth = 1
	}
	node := b.mark(Analysis)
	b.depth++
	for _, id := range r.Calls {
		b.number(callID, int64(id))
	}
	if u != nil && u.Stream != nil {
		b.stream(node, u)
	}
	b.depth = 0
	for _, o := range r.Findings {
		if about(o) {
			b.finding(first, &o)
		}
	}
}

func (b *builder) stream(node ref, u *PDU) {
	s := u.Stream
	if b.number(streamID, int64(s.ID)); s.Call != nil {
		b.number(callID, int64(*s.Call))
	}
	b.word(format, u.Format().String())
	b.word(profile, s.Profile.String())
	if b.whole() {
		b.note(node, ": stream %d, %v", s.ID, u.Format())
	}
	if !b.want.Has(kind) && !b.want.Has(mode) && !b.want.Has(bad) {
		return
	}
	u.Decode(&b.payload)
	for _, f := range b.payload.Frames {
		if f.Kind != dissect.Unclassified {
			b.number(kind, int64(f.Kind))
		}
		if f.Kind == dissect.Speech && codec.Of(f.Codec).Modes != 0 {
			b.word(mode, f.Codec.FrameName(f.Mode))
		}
		b.number(bad, int64(min(f.Quality, layers.FQCBad)))
	}
}

// finding adds a breach: in a whole tree below the field at fault, among the nodes from first on.
func (b *builder) finding(first int, o *report.Occurrence) {
	info, _ := rules.Lookup(o.Rule)
	end := len(b.Nodes)
	b.word(rule, string(o.Rule))
	b.depth++
	b.number(severity, int64(o.Severity))
	for _, detail := range [...]struct {
		field *field.Field
		text  string
	}{{expected, o.Expected}, {seen, o.Seen}, {clause, o.Clause}} {
		if detail.text != "" {
			b.word(detail.field, detail.text)
		}
	}
	if b.depth--; !b.whole() {
		return
	}
	nodes := slices.Clone(b.Nodes[end:])
	b.Nodes = b.Nodes[:end]
	nodes[0].Title, nodes[0].Severity = o.Severity.String(), o.Severity
	if o.Seen != "" {
		nodes[0].Note = ": " + o.Seen
	}
	if o.InheritedFrom != 0 {
		nodes[0].Note += " (inherited from stream " + strconv.Itoa(int(o.InheritedFrom)) + ")"
	}
	b.Hang(b.atFault(first, info.Fields), nodes...)
}

// atFault finds the first of the named fields that the PDU or its innermost headers have, or else its Analysis.
func (b *builder) atFault(first int, names []string) int {
	for _, name := range append(slices.Clip(names), Analysis.Name) {
		f := Fields.Get(name)
		if f == nil {
			continue
		}
		for i := first; i < len(b.Nodes); i++ {
			if b.Nodes[i].PDU == b.pdu && f.Covers(b.Nodes[i].Field) {
				return i
			}
		}
		for i, n := range slices.Backward(b.Nodes) {
			if n.PDU == 0 && f.Covers(n.Field) {
				return i
			}
		}
	}
	return 0
}
