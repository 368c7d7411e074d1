package rules

import (
	"fmt"
	"slices"

	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/internal/report"
	"uplens/layers"
)

// modeHistory is what the mode rules remember.
type modeHistory struct {
	used layers.ModeSet
	// changed is set when the talkspurt has had a change, at the timestamp changedAt.
	changed   bool
	spoke     bool
	changedAt uint32
	// jumps wait for the stream to use a mode that they skip, where nothing gives the active set.
	jumps []jump
}

type jump struct {
	media.Place
	from, to layers.FrameType
	severity report.Severity
}

// between returns the modes that a change passes over.
func between(from, to layers.FrameType) layers.ModeSet {
	return (1<<max(from, to) - 1) &^ (2<<min(from, to) - 1)
}

// judgeMode applies the rules that hold one AMR speech frame to what was agreed or requested.
func (s *Stream) judgeMode(p *media.PDU, f *dissect.Frame) {
	t := p.Context
	iu := t.Params.Format.IuFramed()
	first := !s.modes.spoke
	s.modes.spoke = true
	if f.Quality != layers.FQCGood && !iu { // the radio may have damaged the mode as well
		return
	}
	if limit := &s.peer().limit; limit.barred != 0 {
		limit.judge(s, p, f)
	}
	if t.Modes == 0 {
		return
	}
	codec := t.Params.Codec()
	s.Pass(ModeSet)
	switch {
	case t.Modes.Has(f.Mode):
		if first && t.Circuit() {
			s.judgeInitialMode(p, f)
		}
	case p.At < t.EnforceFrom:
		s.Doubt(ModeSet, whyChanging)
	default:
		s.Fail(ModeSet, p.Place, func() (string, string) {
			return "a mode of the set " + t.Modes.Names(codec), "speech at " + codec.FrameName(f.Mode)
		})
	}
}

func (s *Stream) judgeInitialMode(p *media.PDU, f *dissect.Frame) {
	t, modes := p.Context, p.Context.Modes.List()
	if len(modes) > 4 {
		return
	}
	if !s.opens || s.packets > 2 || s.peer().limit.asked {
		s.Doubt(InitialMode, "the capture does not prove that this is the first mode, or that no CMR asked for it")
		return
	}
	s.Pass(InitialMode)
	initial := modes[len(modes)/4] // the lowest, or the second lowest of four
	if f.Mode == initial {
		return
	}
	severity := report.Info
	if t.Transcoder {
		severity = report.Warning
	}
	codec := t.Params.Codec()
	s.FailAs(InitialMode, severity, p.Place, func() (string, string) {
		return fmt.Sprintf("a start at %s, for the set %s", codec.FrameName(initial), t.Modes.Names(codec)), "a start at " + codec.FrameName(f.Mode)
	})
}

// judgeModeChange takes each good AMR frame. The mode is free to move during a pause or a break.
func (s *Stream) judgeModeChange(p *media.PDU, f *dissect.Frame, timestamp uint32, distance int) {
	m := &s.modes
	if f.Kind != dissect.Speech {
		return
	}
	if !m.used.Has(f.Mode) {
		m.used |= layers.Modes(f.Mode)
		s.proveJumps(p.Context.Params.Codec())
	}
	if s.heard.kind != dissect.Speech || distance != 1 {
		m.changed = false
		return
	}
	s.Pass(ModeJump)
	if f.Mode == s.heard.mode {
		return
	}
	if set := p.Context.Modes; set != 0 && layers.Modes(s.heard.mode, f.Mode)&^set != 0 { // the finding is amr.mode-set
		m.changed = false
		return
	}
	s.judgeJump(p, s.heard.mode, f.Mode)
	if t := p.Context; m.changed && (t.Circuit() || t.EvenPeriod) {
		s.judgePeriod(p, int32(timestamp-m.changedAt)/f.Ticks)
	}
	m.changed, m.changedAt = true, timestamp
}

func (s *Stream) judgeJump(p *media.PDU, from, to layers.FrameType) {
	t := p.Context
	skipped, active := between(from, to), t.Modes
	if t.Params.Format.IuFramed() {
		if active == 0 {
			active = s.iu().modes(s.side)
		}
		skipped &^= s.peer().limit.holes
	}
	if skipped == 0 || active != 0 && layers.Modes(from, to)&^active != 0 || p.At < t.EnforceFrom {
		return
	}
	j := jump{p.Place, from, to, report.Warning}
	if t.Profile == dissect.ProfileRTP && !t.Neighbor {
		j.severity = report.Info
	} else if t.Transcoder {
		j.severity = report.Error
	}
	switch {
	case active != 0:
		s.failJump(j, skipped&active, t.Params.Codec())
	case !s.failJump(j, skipped&s.modes.used, t.Params.Codec()) && len(s.modes.jumps) < maxEvidence:
		s.modes.jumps = append(s.modes.jumps, j)
	}
}

func (s *Stream) proveJumps(codec layers.Codec) {
	s.modes.jumps = slices.DeleteFunc(s.modes.jumps, func(j jump) bool {
		return s.failJump(j, between(j.from, j.to)&s.modes.used, codec)
	})
}

func (s *Stream) failJump(j jump, skipped layers.ModeSet, codec layers.Codec) bool {
	if skipped == 0 {
		return false
	}
	s.FailAs(ModeJump, j.severity, j.Place, func() (string, string) {
		return "a change to a neighbouring mode of the active set",
			fmt.Sprintf("%s to %s, past %s", codec.FrameName(j.from), codec.FrameName(j.to), skipped.Names(codec))
	})
	return true
}

func (s *Stream) judgePeriod(p *media.PDU, frames int32) {
	s.Pass(ModePeriod)
	if frames%2 == 0 {
		return
	}
	severity := report.Warning
	if p.Context.Transcoder || p.Context.EvenPeriod {
		severity = report.Error
	}
	s.FailAs(ModePeriod, severity, p.Place, func() (string, string) {
		return "mode changes an even number of frames apart", fmt.Sprintf("a change %s after the last", plural(int(frames), "frame"))
	})
}

func plural(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
