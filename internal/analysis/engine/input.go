package engine

import (
	"fmt"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/route"
	"uplens/internal/analysis/track"
	"uplens/internal/input/unwrap"
	"uplens/internal/report"
)

// judgeInput raises the facts that wait for the end of the capture.
func (e *Engine) judgeInput(ending []*track.Stream) {
	c := &e.counts
	end := media.Place{Frame: c.Packets, At: c.Now}
	if c.Summary.Truncated {
		cut := e.capture.At(end)
		cut.Damage = c.Summary.Damage
		cut.Raise(media.CaptureCut)
	}
	if c.Summary.Dropped <= c.Placed {
		return
	}
	unplaced, lost := c.Summary.Dropped-c.Placed, e.streams.lost
	for _, s := range ending {
		lost += s.Lost()
	}
	e.dropsExplainLoss = unplaced >= lost
	if e.dropsExplainLoss {
		for _, s := range ending {
			s.ExcuseLoss()
		}
	}
	e.raiseDrops(end, media.Drops{Count: unplaced, Unplaced: true})
}

// excuseLoss lays all of a report's loss on the capture. No rule can: a file tells its drops only
// at its end, when most streams have long been judged.
func excuseLoss(r *report.Report) {
	for _, s := range r.Streams {
		s.LostByCapture = s.Lost
	}
	for _, f := range r.Findings {
		if f.Rule.IsSequenceGap() {
			f.Severity, f.Cause = report.Info, report.CauseCapture
			f.Seen += "; the capture says that it dropped as many packets as all the streams miss"
		}
	}
}

// input describes the capture so far, with a note on all that went unchecked.
func (e *Engine) input() report.Input {
	c := &e.counts
	in := report.Input{
		Container: c.Summary.Container, Packets: c.Packets, Truncated: c.Summary.Truncated, Start: c.Start, Duration: report.SecondsOf(c.Now),
		Voice: c.Voice, Signalling: c.Messages, Skipped: map[string]uint64{}, Dropped: c.Summary.Dropped, Read: c.Summary.Read, Size: c.Summary.Size,
	}
	for skip, count := range c.Skipped {
		if count > 0 {
			in.Skipped[unwrap.Skip(skip).String()] = count
		}
	}
	unused := c.Datagrams - min(c.Voice+c.Messages, c.Datagrams)
	encrypted := min(c.ESPInUDP, unused)
	if encrypted > 0 {
		in.Skipped[unwrap.Encrypted.String()] += encrypted
	}
	if unused > encrypted {
		in.Skipped["not voice"] = unused - encrypted
	}
	in.Decrypted, in.ESPKeys = c.ESP.Decrypted, c.ESPKeys
	note := func(count uint64, text string, limit ...any) {
		if count > 0 {
			in.Notes = append(in.Notes, fmt.Sprintf(text, limit...)+fmt.Sprintf(": %d.", count))
		}
	}
	note(c.ESP.WrongKey, "ESP packets with a wrong key in --esp-keys, which does not open them")
	note(c.ESP.Altered, "ESP packets that were decrypted but fail their integrity check, by damage or a wrong authentication key")
	note(c.Fragments.GivenUp(), "IP fragments that were given up, since the rest of their datagram did not come in time or did not fit")
	note(c.Signalling.Damaged, "Signalling messages that were damaged, snapped or partly missing")
	note(c.Signalling.Shed, "Signalling messages, dialogs and connections that were dropped at a limit")
	note(c.Refused, "Packets not checked, beyond the limit of %d legs at a time", route.MaxLegs)
	note(e.streams.refused, "Packets not checked, beyond the limit of %d SSRCs at a time in one direction of a leg", track.MaxSSRCs)
	note(c.Shed, "Flows that were forgotten, in a flood of new ones, before they could show that they are RTP")
	note(e.streams.surplus, "Streams left out, beyond the limit of %d in a report", MaxStreams)
	note(e.calls.surplus, "Calls left out, beyond the limit of %d in a report", MaxCalls)
	note(e.steps.count, "Steps of the capture's clock, which the times in this report leave out (the largest is %+.1f s, at frame %d)",
		e.steps.largest.Seconds(), e.steps.frame)
	note(e.stalls.count, "Stalls of the capture, whose packets are timed by their timestamps (the longest is %.1f s, before frame %d)",
		e.stalls.largest.Seconds(), e.stalls.frame)
	note(c.Summary.Untimed, "Packets stored without a time, for which jitter and timing mean nothing")
	if c.Summary.Interrupted {
		in.Notes = append(in.Notes, "The reading was interrupted before the end of the input.")
	}
	return in
}
