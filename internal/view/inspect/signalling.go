package inspect

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"uplens/internal/analysis/signal"
	sdptext "uplens/internal/analysis/signal/sdp"
	"uplens/internal/analysis/signal/trace"
	"uplens/internal/view/field"
)

var (
	signalling   = Fields.Protocol("signalling", "Signalling")
	sigSummary   = signalling.Of(field.String, "signalling.summary", "Message")
	sigText      = signalling.Group("signalling.text", "As text")
	sigLine      = signalling.Of(field.String, string(trace.Line), "Line")
	_            = signalling.Of(field.String, string(trace.Unparsed), "Not parsed")
	sigUndecoded = signalling.Of(field.Bytes, string(trace.Undecoded), "Not decoded")

	// topProtocols is by signal.Description.Protocol: the topmost that a packet holds.
	topProtocols = map[string]*field.Field{
		"SIP": sip, "MGCP": mgcp, "H.248": megaco, "IPBCP": ipbcp, "BICC": bicc, "M3UA": m3ua, "SUA": sua, "RUA": rua,
		"SCCP": sccp, "BSSMAP": bssmap, "RANAP": ranap, "ISUP": isup, "RSL": rsl,
	}
)

// part is a reported field, with those that lie within it.
type part struct {
	field    *field.Field
	value    field.Value
	from, to int // in bits of the payload
	parts    []*part
}

// holds reports whether another part, which starts no earlier, goes below p.
func (p *part) holds(other *part) bool {
	return other.to <= p.to && (p.rank() < other.rank() || other.to-other.from < p.to-p.from && !p.field.Type.Numeric())
}

// rank orders the parts that have the same bits, from the outside in.
func (p *part) rank() int {
	switch {
	case p.field == sigUndecoded, p.field == ranapNAS, p.field == sipBody:
		return 0
	case p.field.Type == field.Protocol:
		return 1
	case p.field.Type == field.Group:
		return 2
	}
	return 3
}

// newPart returns nil for a name that is not declared.
func newPart(m *signal.Description, v *trace.Field) *part {
	p := &part{
		field: Fields.Get(string(v.Name)), value: field.Value{Num: int64(v.Number), Bytes: v.Value},
		from: 8*v.Start + v.Lead, to: 8*(v.Start+v.Len) - v.Trail,
	}
	switch {
	case v.Name == sdptext.PayloadType:
		name := strings.TrimSuffix(payloadTypes[p.value.Num], " (CN)")                                      // as Wireshark has it here
		if unassigned := v.Number >= 35 && v.Number <= 71 || v.Number >= 77 && v.Number <= 95; unassigned { // RFC 3551 table 5
			name = "Unassigned"
		}
		p.field, p.value.Bytes = sdpFormat, []byte(cmp.Or(name, strconv.Itoa(v.Number)))
	case p.field == nil:
		return nil
	case p.field.Type == field.Protocol:
		p.value = field.Value{Bytes: m.Payload[v.Start:], Num: int64(len(m.Payload) - v.Start - v.Len)}
	}
	return p
}

// arrange nests the reported fields by their bits, and sets the lines of text apart. Each protocol but SDP is a root.
func arrange(m *signal.Description) (roots, lines []*part) {
	var all, open []*part
	for i := range m.Fields {
		switch p := newPart(m, &m.Fields[i]); {
		case p == nil:
		case p.field == sigLine:
			lines = append(lines, p)
		default:
			all = append(all, p)
		}
	}
	slices.SortStableFunc(all, func(a, b *part) int { return cmp.Or(a.from-b.from, b.to-a.to, a.outerFirst(b)) })
	for _, p := range all {
		for len(open) > 0 && !open[len(open)-1].holds(p) && !open[len(open)-1].isRootOf(p) {
			open = open[:len(open)-1]
		}
		if len(open) == 0 || p.field.Type == field.Protocol && p.field != sdp {
			roots = append(roots, p)
		} else {
			parent := open[len(open)-1]
			parent.parts = append(parent.parts, p)
		}
		open = append(open, p)
	}
	return roots, lines
}

// outerFirst orders two parts with the same bits. A message that is not decoded at all is still its protocol's.
func (p *part) outerFirst(other *part) int {
	switch {
	case p.isRootOf(other):
		return -1
	case other.isRootOf(p):
		return 1
	}
	return p.rank() - other.rank()
}

func (p *part) isRootOf(other *part) bool {
	return p.field.Type == field.Protocol && other.field == sigUndecoded && other.to <= p.to
}

// isPartial reports whether some octets below p have no field.
func (p *part) isPartial() bool {
	return p.field == sigUndecoded && !p.isCovered() || slices.ContainsFunc(p.parts, (*part).isPartial)
}

// isCovered reports whether one parser has decoded all that another left.
func (p *part) isCovered() bool {
	return p.field == sigUndecoded && len(p.parts) == 1 && p.parts[0].from == p.from && p.parts[0].to == p.to
}

// signalling adds the fields that the parsers reported. The first message's topmost protocol has the summary and the text.
func (c *cursor) signalling(m *signal.Description) {
	roots, lines := arrange(m)
	topField := cmp.Or(topProtocols[m.Protocol], signalling)
	top := slices.IndexFunc(roots, func(p *part) bool { return p.field == topField })
	if top < 0 { // DTAP counts as BSSMAP, and a fragment as nothing
		top = max(slices.IndexFunc(roots, func(p *part) bool { return p.field == dtap }), 0)
		roots = slices.Insert(roots, top, &part{field: topField, value: field.Value{Bytes: c.rest()}, to: c.left()})
	}
	if topField != signalling && !c.whole() {
		c.add(signalling, field.Value{Bytes: c.rest()}, c.span(c.left()))
	}
	for i, p := range roots {
		node := c.addPart(p)
		c.depth++
		if i == top {
			c.word(sigSummary, m.Summary)
			c.note(node, ": %s", m.Summary)
		}
		if c.whole() && p.isPartial() {
			c.note(node, " (partly decoded)")
		}
		c.addParts(p.parts)
		if i == top && len(lines) > 0 {
			c.addParts([]*part{{field: sigText, from: lines[0].from, to: lines[len(lines)-1].to, parts: lines}})
		}
		c.depth--
	}
}

func (c *cursor) addPart(p *part) ref {
	own := cursor{c.builder, c.in, c.data, c.at + p.from}
	return c.add(p.field, p.value, own.span(p.to-p.from))
}

func (c *cursor) addParts(parts []*part) {
	for _, p := range parts {
		if p.isCovered() {
			p = p.parts[0]
		}
		node := c.addPart(p)
		if c.whole() && len(p.parts) > 0 {
			c.Nodes[node].Title = p.title()
		}
		c.depth++
		c.addParts(p.parts)
		c.depth--
	}
}

// title names an element by its tag. It is empty where the field's own title will do.
func (p *part) title() string {
	if p.field == sigUndecoded {
		return "Partly decoded"
	}
	for _, inner := range p.parts {
		if p.field.Type == field.Group && (inner.field == ranapID || inner.field == bssmapTag || inner.field == bssmapCodec) {
			return inner.field.Names[inner.value.Num]
		}
	}
	return ""
}
