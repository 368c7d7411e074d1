package diagnosis

import (
	"cmp"
	"fmt"
	"slices"

	"uplens/dissect"
	"uplens/internal/report"
	"uplens/internal/report/words"
)

const (
	// throughout is the share of a stream that a silence must cover for the listener to hear nothing.
	throughout = 0.7
	// shortestSilence is the gap, in ms, from which a receiver has stopped concealing.
	shortestSilence = 300
)

// describe fills in a path's summary and origin.
func describe(r *report.Report, g *graph, p *report.Path) {
	last, f := lastStream(r, p), Lead(p)
	if f == nil {
		p.Summary = describeEnds(r, p) + ": " + untilShut(r, p, last) + "."
		return
	}
	var where string
	p.Origin, where = origin(r, g, p, f)
	p.Summary = describeEnds(r, p) + ": " + harmed(r, p, f, last) + provisos[f.Rule] + ". " + where
}

var sideNames = map[dissect.Profile]string{dissect.ProfileIu: "Iu", dissect.ProfileNb: "Nb", dissect.ProfileNbSIP: "Nb", dissect.ProfileAoIP: "A", dissect.ProfileAbis: "Abis"}

// listener names the listener by its interface, where the talker is on another.
func listener(r *report.Report, p *report.Path, last *report.Stream) string {
	first := MainStream(r, p.Hops[0])
	if first != nil && last != nil && sideNames[last.Profile] != "" && sideNames[last.Profile] != sideNames[first.Profile] {
		return "the " + sideNames[last.Profile] + " side"
	}
	return "the listener"
}

func withMOS(text string, p *report.Path) string {
	if p.MOS == nil {
		return text
	}
	return fmt.Sprintf("%s, MOS %.1f", text, *p.MOS)
}

// obstacle says what keeps the capture from showing what a stream carried, and how to get past it.
func obstacle(s *report.Stream) string {
	switch {
	case s == nil:
		return "none of its media is in the capture. Capture where the media passes"
	case s.Frames.Unreadable*2 > s.Packets:
		return "most payloads are cut short or unreadable. Capture whole packets"
	case !s.Undecoded():
		return ""
	case s.WhyUndecoded() != "":
		return "the payload is " + s.WhyUndecoded()
	case s.Call == nil:
		return "the payload is encrypted, or in a format that is not decoded. Capture the signalling too"
	}
	return "the payload is encrypted, or in a format that is not decoded"
}

// untilShut words a path as unharmed does, and adds when the SDP made the call one-way, if it did.
func untilShut(r *report.Report, p *report.Path, last *report.Stream) string {
	i := slices.IndexFunc(p.Findings, isShut)
	switch {
	case i < 0:
		return unharmed(r, p, last)
	case last == nil:
		return "nothing was sent, since the SDP made the call one-way"
	}
	return unharmed(r, p, last) + ", until the SDP made the call one-way at " + words.TimeOfDay(p.Findings[i].Time)
}

// unharmed words a path on which no finding is heard.
func unharmed(r *report.Report, p *report.Path, last *report.Stream) string {
	if why := obstacle(last); why != "" {
		return "cannot tell what was heard: " + why
	}
	spoke := func(id report.StreamID) bool { return r.Stream(id).Frames.Speech > 0 }
	var text string
	switch {
	case last.Frames.Data > 0:
		text = "data, intact"
	case !slices.ContainsFunc(p.LastHop().Streams, spoke):
		text = "no speech was sent"
	case lostBehindTap(last):
		return withMOS("clear at the capture point", p) + ", but the receiver reports " + words.Count(last.RTCP.LostAfter, "packet") +
			" lost after it. To find where, capture nearer to " + r.Names.Host(last.Dst.Addr())
	default:
		text = withMOS("clear", p)
	}
	if p.Impact == report.Risk {
		text += reservation(r.Names, p.Findings[0])
	}
	return text
}

// reservation words a finding that costs no speech by itself.
func reservation(names report.Names, f *report.Finding) string {
	switch {
	case f.Rule == eventDropped:
		return fmt.Sprintf(", but %v drops %s (%s)", names.Host(f.Node()), words.Count(f.Count, "digit"), f.Rule)
	case f.Rule.Family() == report.DTMFRules:
		return fmt.Sprintf(", but digits from %v may be missed or doubled (%s)", names.Host(f.Node()), f.Rule)
	}
	return fmt.Sprintf(", if the receiver tolerates %s from %v", f.Rule, names.Host(f.Node()))
}

// lostBehindTap leaves out the packet or two by which receivers miscount, and loss below 1%.
func lostBehindTap(s *report.Stream) bool {
	return s.RTCP != nil && s.RTCP.LostAfter > 2 && uint64(s.RTCP.LostAfter)*100 >= s.Packets
}

// harmed says what the listener got in place of speech. The last stream of the path is nil where none was sent.
func harmed(r *report.Report, p *report.Path, f *report.Finding, last *report.Stream) string {
	const otherRoute = ", unless the media takes a route that was not captured"
	if last != nil {
		f = oneWayOf(p, f)
	}
	e := longest(r.Stream(f.StreamID()), f)
	if f.Rule == oneWay {
		e = stopOf(r, p, f)
	}
	switch {
	case isLimit(f):
		return withMOS("over a configured limit, with "+f.Seen, p)
	case e != nil && (e.Kind != report.Outage || e.Length >= shortestSilence):
		return during(r, e, f)
	case f.Rule.Family() == report.ATMRules && last != nil:
		return withMOS(lostCells(last), p)
	case f.Rule == ssrcOverlap: // of which the MOS knows nothing
		return "two sources at once from " + words.TimeOfDay(f.Time) + " for " + words.Length(f.Extent)
	case f.Impact != report.Silence:
		return withMOS(damage(f, last), p)
	case f.Rule == noMedia && f.Cause == report.CauseSender:
		return "neither hears anything"
	case !p.LastHop().Dst.IsValid():
		return "neither hears anything" + otherRoute
	case last == nil && f.Rule == oneWay && f.EffectOf == "":
		return "the listener hears nothing" + otherRoute
	case last == nil || last.Frames == report.Frames{} && !last.Undecoded() || covers(r, p, f):
		return listener(r, p, last) + " hears nothing"
	}
	text := "silent from " + words.TimeOfDay(f.Time)
	switch {
	case f.Extent < shortestSilence:
		return text
	case f.Count == 1:
		return text + " for " + words.Length(f.Extent)
	}
	return text + " for " + words.Length(f.Extent) + " in all"
}

// covers reports whether a fault holds from the start of a path's last hop, which must have streams, and for most of its speech.
// Each SSRC has a finding of its own.
func covers(r *report.Report, p *report.Path, f *report.Finding) bool {
	streams := p.LastHop().Streams
	start := r.Stream(streams[0]).Start
	end, packets := start, uint64(0)
	for _, id := range streams {
		s := r.Stream(id)
		end, packets = max(end, s.End), packets+s.Packets
	}
	onset, extent := f.Start, f.Extent
	for _, other := range p.Findings {
		if other.StreamID() != f.StreamID() && other.Rule == f.Rule && other.Sender == f.Sender && other.Impact == f.Impact {
			onset, extent = min(onset, other.Start), extent+other.Extent
		}
	}
	speech := min(1000*float64(end-start), report.FrameMillis*float64(packets))
	return 1000*float64(onset-start) < shortestSilence && extent >= throughout*speech
}

func damage(f *report.Finding, last *report.Stream) string {
	what := "speech"
	if last != nil && last.Frames.Data > 0 {
		what = "data"
	}
	text := words.Length(f.Extent) + " of " + what + " " + cmp.Or(fates[f.Rule], "damaged")
	if f.Count == 1 {
		return text + " at " + words.TimeOfDay(f.Time)
	}
	return text + " in all, first at " + words.TimeOfDay(f.Time)
}

// longest returns the longest episode that a finding names, or nil.
func longest(s *report.Stream, f *report.Finding) (found *report.Episode) {
	if s == nil {
		return nil
	}
	for i := range s.Heard {
		e := &s.Heard[i]
		if episodeKinds[f.Rule] == e.Kind && slices.Contains(f.Frames, e.Frame) && (found == nil || e.Length > found.Length) {
			found = e
		}
	}
	return found
}

// stopOf returns the episode of one-way media, or nil. It lies on the silent stream, and the finding on the one that flows.
func stopOf(r *report.Report, p *report.Path, f *report.Finding) *report.Episode {
	for i, h := range p.Hops {
		for _, id := range h.Streams {
			e := longest(r.Stream(id), f)
			if e == nil {
				continue
			}
			stop := *e
			if i > 0 && changesSSRC(r, p.Hops[i-1], stop.Start) {
				stop.After = cmp.Or(stop.After, "a new SSRC")
			}
			return &stop
		}
	}
	return nil
}

// changesSSRC reports whether another SSRC takes over on a hop within half a second of a time.
func changesSSRC(r *report.Report, h report.Hop, at report.Seconds) bool {
	for i := 1; i < len(h.Streams); i++ {
		old, s := r.Stream(h.Streams[i-1]), r.Stream(h.Streams[i])
		if old.SSRC != nil && s.SSRC != nil && *old.SSRC != *s.SSRC && apart(s.Start, at) <= 0.5 {
			return true
		}
	}
	return false
}

func during(r *report.Report, e *report.Episode, f *report.Finding) string {
	text := sounds[e.Kind] + " from " + words.TimeOfDay(r.Input.TimeAt(e.Start)) + " for " + words.Length(e.Length)
	if e.After != "" {
		text += ", just after " + e.After
	}
	if whole := words.Length(f.Extent); f.Extent > e.Length+report.FrameMillis && whole != words.Length(e.Length) {
		text += ", and for " + whole + " in all"
	}
	return text
}
