package engine

import (
	"cmp"
	"fmt"
	"slices"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/route"
	"uplens/internal/analysis/track"
	"uplens/internal/input/unwrap"
	"uplens/internal/report"
	"uplens/internal/report/diagnosis"
)

// Snapshot returns the report so far, which the caller owns. It is safe on any goroutine but
// that of a hook, and waits for the packets in hand. After Run it is the final report.
func (e *Engine) Snapshot() *report.Report {
	e.mu.Lock()
	defer e.mu.Unlock()
	r := &report.Report{Schema: report.Schema, Input: e.input(), Calls: []*report.Call{}, Findings: []*report.Finding{}}
	r.Gateways = slices.Concat([]*report.Gateway{}, e.gateways, e.finder.Open())
	for _, c := range e.calls.all {
		if c.merged != nil || !c.listed() || c.closed && e.opts.Forget {
			continue
		}
		listed := c.Call
		if !c.closed {
			listed.Streams, listed.Messages, listed.Protocols = c.streamIDs(), slices.Clone(c.Messages), slices.Clone(c.Protocols)
			listed.Aliases, listed.CallingEnds, listed.CalledEnds = slices.Clone(c.Aliases), slices.Clone(c.CallingEnds), slices.Clone(c.CalledEnds)
		}
		if c.number = report.CallID(len(r.Calls) + 1); e.opts.Forget {
			c.number = c.id
		}
		listed.ID, listed.StartTime = c.number, r.Input.TimeAt(c.Start)
		r.Calls, r.Findings = append(r.Calls, &listed), append(r.Findings, e.callFindings(c)...)
	}
	r.Streams = make([]*report.Stream, 0, len(e.streams.ended)+len(e.streams.live))
	for _, done := range e.streams.ended {
		e.list(r, done)
	}
	for s, c := range e.streams.live {
		if s.ID() != 0 {
			e.list(r, e.describe(s, c))
		}
	}
	slices.SortFunc(r.Streams, func(a, b *report.Stream) int { return cmp.Compare(a.ID, b.ID) })
	r.Gateways = slices.DeleteFunc(r.Gateways, func(g *report.Gateway) bool { return g.In == 0 || g.Out == 0 })
	slices.SortStableFunc(r.Gateways, func(a, b *report.Gateway) int { return cmp.Or(cmp.Compare(a.In, b.In), cmp.Compare(a.Out, b.Out)) })
	if r.Gateways == nil {
		r.Gateways = []*report.Gateway{}
	}
	r.Findings = append(r.Findings, e.findings(judgeOf(&e.capture), nil, nil)...)
	diagnosis.MarkEffects(r)
	report.SortFindings(r.Findings)
	diagnosis.Explain(r)
	return r
}

// list adds copies of a stream and its findings.
func (e *Engine) list(r *report.Report, done endedStream) {
	stream := *done.stream
	if stream.Call = nil; done.call != nil && done.call.root().number != 0 {
		stream.Call = new(done.call.root().number)
	}
	if e.dropsExplainLoss { // which was not known when the earlier streams ended
		stream.LostByCapture = stream.Lost
	}
	r.Streams = append(r.Streams, &stream)
	for _, f := range done.findings {
		finding := *f
		if f.Rule.IsSequenceGap() && e.dropsExplainLoss {
			finding.Severity, finding.Cause = report.Info, report.CauseCapture
			finding.Seen += "; the capture says that it dropped as many packets as all the streams miss"
		}
		r.Findings = append(r.Findings, &finding)
	}
}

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
	for _, s := range ending {
		if e.dropsExplainLoss {
			s.ExcuseLoss()
		}
	}
	e.raiseDrops(end, media.Drops{Count: unplaced, Unplaced: true})
}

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
