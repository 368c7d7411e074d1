package rules

import (
	"fmt"
	"slices"

	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
	"uplens/layers"
)

var amrModeJump = &rule.Rule{
	Info: rule.Info{
		ID: "amr.mode-jump", Severity: report.Warning, Cause: report.CauseSender, Impact: report.Risk,
		Clause: "TS 26.102 §7, §9.2, §9.3, RFC 4867 §8.1, TS 26.445 §A.3.1, TS 26.114 §7.5.2.1",
		Title:  "A mode change skips a mode of the active set",
		Checks: "Fires when one speech frame and the next are in modes that are not neighbours in the active set. The set comes from " +
			"--mode-set, signalling or the RFCIs, or else is the modes that the stream uses; a change across a pause or a loss is " +
			"not judged. An error from a transcoder, but info on rtp and ims unless SDP has mode-change-neighbor=1.",
		Heard:  "A GSM phone at the far end may decode a frame or two in the wrong mode: a click or a squawk.",
		Usual:  "An encoder that goes straight to the requested mode, or speech relayed from an IMS client, which is free to.",
		Fields: []string{"amr.nb.toc.ft", "amr.wb.toc.ft", "iuup.rfci"},
	},
	Applies: func(c *media.Context) bool { return c.Codec.HasAMRFrames() },
	On:      media.Facts{media.Transition, media.Break, media.NewCodec}, Until: media.Facts{media.SteadyFrame},
	OnTerms: func(e *media.Event) bool { return e.Context.ModesAgreed || e.Context.Neighbor },
	Check: func(p *rule.Pass, e *media.Event) {
		switch {
		case e.Fact == media.Break:
			if !inPrimaryMode(e) {
				p.Unsure(e.Unknown)
			}
		case e.Fact == media.NewCodec:
			*rule.Memory[modesUsed](p) = modesUsed{}
		case !e.Frame.Codec.IsAMR():
			p.Skip()
		case e.Frame.Kind == dissect.Speech:
			m := rule.Memory[modesUsed](p)
			m.add(p, e)
			if !continuesSpeech(e) {
				return
			}
			p.OK()
			if changesMode(e) {
				m.checkChange(p, e)
			}
		}
	},
	Inherits: rule.AfterHole(outOfTurn...),
}

// continuesSpeech reports whether a speech frame follows another at once. The mode is free to move during a pause or a break.
func continuesSpeech(e *media.Event) bool {
	return e.Stream.Last.Kind == dissect.Speech && e.Distance == 1 && e.Stream.Last.Codec == e.Frame.Codec
}

// changesMode leaves out a change from or to a mode outside the negotiated set: that is amr.mode-set.
func changesMode(e *media.Event) bool {
	from, to, set := e.Stream.Last.Mode, e.Frame.Mode, e.Context.Modes
	return from != to && (set == 0 || set.Has(from) && set.Has(to))
}

// modesUsed stands for the active set where nothing gives that.
type modesUsed struct {
	used layers.ModeSet
	// jumps wait for the stream to use a mode that they skip.
	jumps []modeJump
}

type modeJump struct {
	media.Place
	severity report.Severity
	from, to layers.FrameType
}

// between returns the modes that a change passes over.
func between(from, to layers.FrameType) layers.ModeSet {
	return (1<<max(from, to) - 1) &^ (2<<min(from, to) - 1)
}

func (m *modesUsed) add(p *rule.Pass, e *media.Event) {
	if !m.used.Has(e.Frame.Mode) {
		m.used |= layers.Modes(e.Frame.Mode)
		m.jumps = slices.DeleteFunc(m.jumps, func(j modeJump) bool { return j.fail(p, e, between(j.from, j.to)&m.used) })
	}
}

func (m *modesUsed) checkChange(p *rule.Pass, e *media.Event) {
	c, s := e.Context, e.Stream
	j := modeJump{e.Place, errorIf(c.Transcoder), s.Last.Mode, e.Frame.Mode}
	if c.PacketSwitched() && !c.Neighbor {
		j.severity = report.Info
	}
	skipped, active := between(j.from, j.to), c.Modes
	if c.IuFramed() {
		if table := s.Leg.Table(s.Side); active == 0 && table != nil && !s.Leg.Iu.InDoubt {
			active = table.Modes()
		}
		skipped &^= s.Peer().Limit.Holes
	}
	switch {
	case skipped == 0 || e.At < c.EnforceFrom:
	case active == 0:
		if !j.fail(p, e, skipped&m.used) && len(m.jumps) < media.MaxPending {
			m.jumps = append(m.jumps, j)
		}
	case active.Has(j.from) && active.Has(j.to):
		j.fail(p, e, skipped&active)
	}
}

func (j *modeJump) fail(p *rule.Pass, e *media.Event, skipped layers.ModeSet) bool {
	if skipped != 0 {
		p.Record(rule.Breach{Place: j.Place, Severity: j.severity}, func() (string, string) {
			id := e.Frame.Codec
			return "a change to a neighbouring mode of the active set", fmt.Sprintf("%s to %s, past %s", id.FrameName(j.from), id.FrameName(j.to), skipped.Names(id))
		})
	}
	return skipped != 0
}
