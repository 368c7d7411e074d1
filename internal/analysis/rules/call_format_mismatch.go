package rules

import (
	"cmp"
	"fmt"

	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var callFormatMismatch = &rule.Rule{
	Info: rule.Info{
		ID: "call.format-mismatch", Severity: report.Error, Cause: report.CauseSender, Impact: report.Silence,
		Clause: "RFC 3264 §5.1, RFC 4867 §8.3",
		Title:  "The format on the wire is not the negotiated one",
		Checks: "Fires when a payload type carries another format or packing than signalling gave it, from 1 s after that last changed. " +
			"The stream is decoded as what it is. Inconclusive for a payload in no known format that may be encrypted.",
		Heard:  "Silence or loud noise.",
		Usual:  "One side ignores octet-align, or takes its absence to mean octet-aligned.",
		Fields: []string{"rtp.payload"},
	},
	Applies: func(c *media.Context) bool { return c.Negotiated && c.Agreed.Format != dissect.Unknown },
	Until:   media.Facts{media.HasPayload},
	OnTerms: func(e *media.Event) bool { return e.Context.Signalled },
	Check: func(p *rule.Pass, e *media.Event) {
		agreed, sent := e.Context.Agreed, e.Context.Params
		agreed.Block, agreed.Spare, agreed.Unpadded, agreed.RequestFirst = sent.Block, sent.Spare, sent.Unpadded, sent.RequestFirst
		switch {
		case e.At < e.Context.EnforceFrom:
		case agreed != sent && sent.Format == dissect.Other && e.Context.Looks == "":
			p.Unsure(media.WhyNoFormat + ", and may be encrypted")
		default:
			p.Require(agreed == sent, func() (string, string) {
				return fmt.Sprintf("%s in payload type %d, as negotiated", describeParams(agreed), e.Type), cmp.Or(e.Context.Looks, describeParams(sent))
			})
		}
	},
	Inherits: rule.WhileRelayed(),
}

func describeParams(params dissect.Params) string {
	text := params.Format.String()
	switch {
	case params.Format == dissect.Other:
		return "another codec"
	case params.Format == dissect.IuUPOther:
		return "Iu UP with the lengths of no known codec"
	case params.Format.OctetAligned():
		text += " (octet-aligned"
		for i, on := range []bool{params.CRC, params.RobustSorting, params.Interleaving} {
			if on {
				text += []string{", CRC", ", robust sorting", ", interleaved"}[i]
			}
		}
		return text + ")"
	case params.Format == dissect.AMRBE || params.Format == dissect.AMRWBBE:
		return text + " (bandwidth-efficient)"
	}
	return text
}
