package rules

import (
	"fmt"

	"uplens/dissect"
	"uplens/internal/analysis/codec"
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
	"uplens/layers"
)

var evsChannelAware = &rule.Rule{
	Info: rule.Info{
		ID: "evs.channel-aware", Severity: report.Error, Cause: report.CauseSender, Impact: report.Risk,
		Clause: "TS 26.445 §A.3.1",
		Title:  "Channel-aware frames go to a side that refused them",
		Checks: "Fires on a channel-aware frame towards ch-aw-recv=-1. Info where the first partial copy has another offset than " +
			"ch-aw-recv asks for, and no CMR came first.",
		Heard:  "Slightly poorer speech, since bits go to copies that the receiver does not use.",
		Usual:  "An encoder that is configured for the channel-aware mode whatever the peer says.",
		Fields: []string{"evs.channel_aware"},
	},
	Applies: func(c *media.Context) bool { return c.EVS.ChannelAware != 0 },
	On:      media.Facts{media.NewEVSShape}, Until: media.Facts{media.SameEVSShape},
	OnTerms: onEVSTerms,
	Check: func(p *rule.Pass, e *media.Event) {
		asked, f := int(e.Context.EVS.ChannelAware), firstFrame(e, func(f *dissect.Frame) bool { return f.Coding().ChannelAware })
		switch {
		case asked == codec.NeverChannelAware:
			requireTerms(p, e, f == nil, rule.Says("no channel-aware frames, as ch-aw-recv=-1 says", "a channel-aware frame"))
		case f == nil || p.Spent() || e.Payload.Snapped || !e.Context.FromStart || e.Stream.Peer().Limit.Asked:
			p.Skip()
		default:
			checkFirstCopy(p, f, asked)
		}
	},
	Inherits: rule.SameFrame(),
}

func checkFirstCopy(p *rule.Pass, f *dissect.Frame, asked int) {
	offset, holds := layers.EVSPartialCopy(f.Bits)
	if !holds {
		p.Wake()
		return
	}
	p.OK()
	if p.Once() && offset != asked {
		p.FailAs(report.Info, rule.Says(fmt.Sprintf("a start with offset %d, as ch-aw-recv says", asked), fmt.Sprint("offset ", offset)))
	}
}
