package rules

import (
	"fmt"
	"strings"

	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var rtpPayloadType = &rule.Rule{
	Info: rule.Info{
		ID: "rtp.payload-type", Severity: report.Error, Cause: report.CauseSender, Impact: report.Risk,
		Clause: "TS 48.103 §5.4.2.2, RFC 3264 §5.1",
		Title:  "The payload type is not the fixed or negotiated one",
		Checks: "On aoip, fires when the number is not the one fixed for the format. Elsewhere, fires on a number that the receiver's " +
			"signalling did not list, and on events in a format that the sender left out of its answer, from 1 s after the signalling last " +
			"changed. Where signalling or --profile gives aoip, also fires on any other codec under a number that TS 48.103 " +
			"does not have. Where aoip was only detected, a payload in no known format is inconclusive.",
		Heard:  "Silence, or missed digits where only events have it: receivers discard payload types that they do not know.",
		Usual:  "A gateway that keeps the other leg's number, or sends with the number of its own SDP and not its peer's.",
		Fields: []string{"rtp.p_type"},
	},
	Needs:   rule.RTP,
	Applies: func(c *media.Context) bool { return c.AoIP() || c.Signalled },
	Until:   media.Facts{media.HasPayload},
	OnTerms: func(e *media.Event) bool { return !e.Context.AoIP() },
	Check: func(p *rule.Pass, e *media.Event) {
		c := e.Context
		if c.AoIP() {
			checkFixedType(p, e)
		}
		switch {
		case !c.Signalled || e.At < c.EnforceFrom:
		case c.LeftOut:
			p.Fail(func() (string, string) {
				return "events in a format that both the offer and the answer list (RFC 3264 §6.1)",
					fmt.Sprintf("payload type %d, which this sender's own answer left out", e.Type)
			})
		case c.Negotiated:
			p.OK()
		case len(c.Offered) > 0 && !c.AoIP():
			p.Fail(func() (string, string) {
				offered := strings.ReplaceAll(strings.Trim(fmt.Sprintf("%d", c.Offered), "[]"), " ", ", ")
				return "a negotiated payload type (" + offered + ")", fmt.Sprintf("payload type %d", e.Type)
			})
		}
	},
	Inherits: rule.SameFrame(),
}

func checkFixedType(p *rule.Pass, e *media.Event) {
	const firstDynamic = 96
	format := e.Context.Params.Format
	fixed, hasFixed := format.AoIPPayloadType()
	seen := func() string { return fmt.Sprintf("payload type %d", e.Type) }
	looksLikeSamples := e.Size == media.BlockOctets && e.Type >= firstDynamic && e.Type != media.BlockType
	switch {
	case hasFixed:
		p.Require(e.Type == fixed, func() (string, string) { return fmt.Sprintf("payload type %d for %v", fixed, format), seen() })
	case format == dissect.Other && looksLikeSamples:
		p.Fail(func() (string, string) { return "payload type 0, 8 or 120 for 160 octets of PCM or CSData", seen() })
	case format != dissect.Other && !e.Context.EVSPayload(): // events and comfort noise have rules of their own
	case e.Context.ProfileStated && !aoipTypes[e.Type]:
		p.Fail(func() (string, string) { return "a codec of the A interface, with its fixed payload type", seen() })
	default:
		p.Unsure(media.WhyNoFormat)
	}
}

// aoipTypes holds those of TS 48.103 table 5.4.2.2.1.
var aoipTypes = func() map[uint8]bool {
	types := map[uint8]bool{}
	for _, format := range dissect.Formats() {
		if fixed, hasFixed := format.AoIPPayloadType(); hasFixed {
			types[fixed] = true
		}
	}
	return types
}()
