package engine

import (
	"slices"

	"uplens/internal/analysis/signal"
	"uplens/internal/report"
)

const maxAliases = 32 // of one call

// listed reports whether a call is one to a user: it has named an endpoint, or was dialled.
func (c *call) listed() bool { return c.hasMedia || c.From != "" || c.To != "" }

// identify takes what a message says of the parties and of the release.
func (c *call) identify(m *signal.Message) {
	if x := m.Parties; x != nil {
		c.name(x)
	}
	if m.Answered && c.cause.Refusal {
		c.cause, c.ReleaseCause = signal.Cause{}, ""
	}
	c.setCause(m.Cause)
	for _, named := range m.Media {
		c.setSide(named)
	}
}

func (c *call) name(x *signal.Parties) {
	for _, name := range x.From {
		c.offer(&c.From, name)
	}
	for _, name := range x.To {
		c.offer(&c.To, name)
	}
	c.offer(&c.IMSI, x.IMSI)
	for _, uri := range x.URIs {
		c.alias(uri)
	}
}

// offer fills a field with the first name, or with the first number. The others become aliases.
func (c *call) offer(field *string, name string) {
	if *field == "" || report.IsNumber(name) && !report.IsNumber(*field) {
		*field, name = name, *field
	}
	c.alias(name)
}

func (c *call) alias(name string) {
	known := slices.Contains([]string{"", c.From, c.To, c.IMSI, c.Name}, name) || slices.Contains(c.Aliases, name)
	if !known && len(c.Aliases) < maxAliases {
		c.Aliases = append(c.Aliases, name)
	}
}

// setCause keeps the first cause, or the first that gives a reason.
func (c *call) setCause(cause signal.Cause) {
	better := c.cause.Text == "" || c.cause.Bare && !cause.Bare
	if otherAttempt := cause.Refusal && c.sipAnswered; cause.Text != "" && better && !otherAttempt {
		c.cause, c.ReleaseCause = cause, cause.Text
	}
}

func (c *call) setSide(m *signal.Media) {
	ends := &c.CallingEnds
	if m.Side == signal.SideCalled {
		ends = &c.CalledEnds
	}
	if m.Side != signal.SideUnknown && len(*ends) < maxParties && !slices.Contains(*ends, m.Endpoint) {
		*ends = append(*ends, m.Endpoint)
	}
}

// takeParties adds those of a later call that has become part of this one.
func (c *call) takeParties(other *call) {
	c.name(&signal.Parties{From: []string{other.From}, To: []string{other.To}, IMSI: other.IMSI, URIs: append(other.Aliases, other.Name)})
	c.setCause(other.cause)
	c.CallingEnds, c.CalledEnds = append(c.CallingEnds, other.CallingEnds...), append(c.CalledEnds, other.CalledEnds...)
}
