package signal

import (
	"slices"
	"strings"

	"uplens/internal/analysis/signal/ss7"
)

// maxListedCodecs keeps a rung to a line.
const maxListedCodecs = 4

// explain adds to a message's Detail those of the parts that say something.
func (m *Message) explain(parts ...string) {
	for _, part := range parts {
		switch {
		case part == "":
		case m.Detail == "":
			m.Detail = keep(part)
		default:
			m.Detail = keep(m.Detail + "; " + part)
		}
	}
}

// explainSDP adds the codecs of a description's first RTP stream, and its direction unless that is both ways.
func (m *Message) explainSDP(streams []stream) {
	s, ok := firstRTP(streams)
	if !ok {
		return
	}
	m.explain(codecList(s.Payloads))
	switch {
	case s.held:
		m.explain("on hold")
	case !s.said.sends || !s.said.receives:
		m.explain(s.said.String())
	}
}

func (m *Message) explainCause(c ss7.Cause) {
	if c.List != ss7.NoCause {
		m.explain("cause " + c.String())
	}
}

// explainMedia adds the codecs of the first endpoint that a message has announced or changed.
func (m *Message) explainMedia() {
	if len(m.Media) > 0 {
		m.explain(codecList(m.Media[0].Payloads))
	}
}

// codecList names each encoding once, in the order of preference.
func codecList(payloads []Payload) string {
	names := make([]string, 0, maxListedCodecs+1)
	for _, p := range payloads {
		name := p.Encoding
		if p.AnyType && !p.CodecUnnamed {
			name = p.Params.Format.String() // the encoding is only the framing
		}
		switch {
		case name == "" || slices.Contains(names, name):
		case len(names) == maxListedCodecs:
			return strings.Join(append(names, "…"), ", ")
		default:
			names = append(names, name)
		}
	}
	return strings.Join(names, ", ")
}
