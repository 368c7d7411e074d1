package tui

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"uplens/internal/report"
	"uplens/internal/report/words"
	"uplens/tui/internal/canvas"
)

func describeFormat(p *canvas.Page, s *report.Stream) {
	p.Item("Format", canvas.Strong.Of(formatOf(s)), canvas.Plain.Sprintf(", %s: %s", s.Detection.Basis, s.Detection.Evidence))
	p.Item("Profile", canvas.Strong.Of(profileOf(s)), canvas.Plain.Of(": "+s.Detection.Profile))
	p.Item("Mode set", canvas.Plain.Of(s.ModeSet))
	var header []string
	if s.Circuit != nil {
		header = append(header, "circuit "+strconv.Itoa(int(*s.Circuit)))
	}
	if s.SSRC != nil {
		header = append(header, "SSRC "+s.SSRC.String())
	}
	if s.PayloadType != nil {
		header = append(header, "payload type "+strconv.Itoa(int(*s.PayloadType)))
	}
	if s.Muxed {
		header = append(header, "multiplexed")
	}
	if s.Call != nil {
		header = append(header, "call "+words.Number(*s.Call))
	}
	p.Item("RTP", canvas.Plain.Of(words.Join(header)))
}

func describeTraffic(p *canvas.Page, s *report.Stream) {
	packets := []string{fmt.Sprintf("%s from %.3f s to %.3f s", grouped(s.Packets), s.Start, s.End), grouped(s.Lost) + " lost"}
	packets = words.NonZero(packets, words.Grouped(s.Duplicates), "%v copies")
	packets = words.NonZero(packets, words.Grouped(s.Reordered), "%v reordered")
	p.Item("Packets", canvas.Plain.Of(words.Join(packets)))
	p.Item("Frames", canvas.Plain.Of(words.Frames[words.Grouped](s)))
	p.Item("Quality", canvas.Plain.Sprintf("MOS %s, longest gap %s, %s, jitter %.1f ms (at most %.1f)",
		mosOf(s), words.Length(s.LongestGap), count(s.Late, "late frame"), s.Jitter.Mean, s.Jitter.Max))
	p.Item("RTCP", canvas.Plain.Of(words.RTCP(s)))
	p.Item("DTMF", canvas.Plain.Of(s.DTMF))
	p.Item("TFO", canvas.Plain.Of(words.TFO(s)))
}

// describePlaces lists where the capture saw a stream, in the order of travel.
func describePlaces(p *canvas.Page, s *report.Stream) {
	label := "Seen at"
	for i, place := range s.Places {
		facts, tone := []string{count(place.Packets, "packet")}, canvas.Plain
		if place.Lost > 0 {
			facts, tone = append(facts, grouped(place.Lost)+" lost on the way here"), canvas.Wary
		}
		if i > 0 {
			facts = append(facts, fmt.Sprintf("%+.1f ms", place.Delay))
		}
		p.Item(label, canvas.Strong.Of(place.Name+": "), tone.Of(words.Join(facts)), canvas.Plain.Sprintf(", DSCP %d", place.DSCP))
		label = ""
	}
}

func describeModes(p *canvas.Page, s *report.Stream) {
	if len(s.Modes) == 0 {
		return
	}
	p.Heading("Time in each mode")
	rate := func(mode string) float64 {
		kbits, _ := strconv.ParseFloat(mode, 64) // a mode is named by its rate
		return kbits
	}
	for _, mode := range slices.SortedFunc(maps.Keys(s.Modes), func(a, b string) int { return cmp.Compare(rate(b), rate(a)) }) {
		share := float64(s.Modes[mode]) / float64(max(s.Frames.Speech, 1))
		p.Add(slices.Concat(canvas.Line{canvas.Plain.Sprintf("%-*s", labelWidth, mode)}, bar(share, 30),
			canvas.Line{canvas.Plain.Sprintf(" %3.0f%%  %.2f s", 100*share, float64(s.Modes[mode])*frameTime.Seconds())})...)
	}
}

func describeRFCIs(p *canvas.Page, s *report.Stream) {
	if len(s.RFCIs) == 0 {
		return
	}
	if s.RFCIsInferred {
		p.Heading("RFCI table, inferred from lengths: no Initialisation was captured")
	} else {
		p.Heading("RFCI table")
	}
	p.Add(canvas.Faint.Sprintf("%-*s%-16s%s", labelWidth, "RFCI", "Frame", "Sub-flow bits"))
	for _, r := range s.RFCIs {
		p.Add(canvas.Plain.Sprintf("%-*d%-16s%s", labelWidth, r.RFCI, r.Frame, words.Join(r.Sizes)))
	}
}

func outcomesText(s *report.Stream) string {
	o := &s.Outcomes
	return fmt.Sprintf("%s passed, %d failed, %d could not be judged, %d do not apply.",
		count(len(o.Passed), "rule"), len(o.Failed), len(o.Inconclusive), len(o.NotApplicable))
}

func describeOutcomes(p *canvas.Page, s *report.Stream) {
	p.Heading("Rules")
	p.Prose(canvas.Plain.Of(outcomesText(s)))
	p.Item("Failed", canvas.Strong.Of(words.Join(s.Outcomes.Failed)))
	for _, d := range s.Outcomes.Inconclusive {
		p.Item("Unjudged", canvas.Plain.Sprintf("%s: %s", d.Rule, d.Reason))
	}
	for _, d := range s.Outcomes.Partial {
		p.Item("In part", canvas.Plain.Sprintf("%s, unjudged %s: %s", d.Rule, count(d.Count, "time"), d.Reason))
	}
	p.Item("Passed", canvas.Plain.Of(words.Join(s.Outcomes.Passed)))
}
