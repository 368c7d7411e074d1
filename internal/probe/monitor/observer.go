package monitor

import (
	"time"

	"uplens/internal/analysis/engine"
	"uplens/internal/analysis/route"
	"uplens/internal/input/capture"
	"uplens/internal/probe/record"
	"uplens/internal/report"
)

// observer is the monitor as the engine sees it.
type observer struct{ m *Monitor }

// pulse is how far the analysis had come at a moment.
type pulse struct {
	route.Counts
	streams, calls int
	at             time.Time
}

// status is the last status record.
type status struct {
	pulse
	state record.State
	time  capture.Time
}

func (o observer) Begin(b *route.Batch) {
	o.m.epoch, o.m.now, o.m.input.Start = b.Counts.Epoch, b.Counts.Now, b.Counts.Start
	if o.m.recorder != nil {
		o.m.recorder.Begin(b)
	}
}

func (o observer) Breach(b report.Occurrence, scene engine.Scene) { o.m.breach(b, scene) }

func (o observer) End(b *route.Batch, scene engine.Scene) {
	m := o.m
	m.repeatFindings(b.Last)
	if m.recorder != nil {
		m.recorder.End(b, scene)
	}
	p := &pulse{Counts: b.Counts, at: time.Now()}
	p.streams, p.calls = scene.Open()
	m.pulse.Store(p)
	if !b.Last {
		m.watchStatus(p)
	}
	_ = m.journal.flush() // Run returns the failure
}

// clock returns the capture's time, or the machine's before the first packet.
func (p *pulse) clock() capture.Time {
	if p.Packets == 0 {
		return capture.Time(p.at.UnixNano())
	}
	return p.Epoch + capture.Time(p.Now)
}

// watchStatus writes a status when one is due, when the interface changes, and when the first stream appears.
func (m *Monitor) watchStatus(p *pulse) {
	state, last := record.Running, &m.status
	if m.opts.Up != nil && !m.opts.Up() {
		state = record.Down
	}
	switch {
	case state == last.state:
	case state == record.Down:
		m.opts.Notice("the interface is down; waiting for it")
	case last.state == record.Down:
		m.opts.Notice("the interface is up")
	}
	if state != last.state || p.streams > 0 && last.streams == 0 || time.Duration(p.clock()-last.time).Abs() >= record.StatusEvery {
		m.writeStatus(state)
	}
}

func (m *Monitor) writeStatus(state record.State) {
	p, last := m.pulse.Load(), m.status
	m.status = status{*p, state, p.clock()}
	m.journal.write(m.status.time, &record.Record{Type: record.TypeStatus, Status: &record.Status{
		State: state, Packets: p.Packets - last.Packets, Voice: p.Voice - last.Voice, Signalling: p.Messages - last.Messages,
		Dropped: p.Summary.Dropped - min(last.Summary.Dropped, p.Summary.Dropped), Streams: p.streams, Calls: p.calls,
	}})
}
