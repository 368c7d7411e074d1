// Package monitor runs an analysis without end, and tells of it in JSON lines, metrics and evidence files.
package monitor

import (
	"context"
	"io"
	"sync/atomic"
	"time"

	"uplens/internal/analysis/engine"
	"uplens/internal/analysis/options"
	"uplens/internal/analysis/rule"
	"uplens/internal/input/capture"
	"uplens/internal/probe/evidence"
	"uplens/internal/probe/record"
	"uplens/internal/report"
	"uplens/internal/report/config"
	"uplens/internal/report/gate"
)

// Options set up a Monitor.
type Options struct {
	Probe, Version string
	Config         *config.Config
	Workers        int
	Idle           time.Duration
	// Output takes whole lines. A failure ends the run.
	Output io.Writer
	// Uplink takes the same lines and their summaries, if it is not nil.
	Uplink Uplink
	// Evidence needs its Dir, Quota, Buffer and Window. Without a Dir none is saved.
	Evidence evidence.Options
	// Up reports whether the interface works. It is nil for a file or a pipe.
	Up func() bool
	// MaxPeers is how many addresses get a label of their own.
	MaxPeers int
	// Notice tells the operator of a change or a failure, on any goroutine.
	Notice func(format string, args ...any)
}

// Uplink carries records to a fleet. Its methods run on any goroutine, and do not wait for the network.
type Uplink interface {
	Send(lines []byte)
	Status() UplinkStatus
}

// UplinkStatus is how an Uplink fares.
type UplinkStatus struct {
	Connected      bool
	Waiting, Limit int64  // octets in the spool
	Refused        uint64 // records that it had no room for
	// Trouble is why the latest records were refused, or nil.
	Trouble error
}

// policy is a config file, ready for use.
type policy struct {
	analysis options.Analysis
	gate     *gate.Gate
}

// Monitor is one run.
type Monitor struct {
	opts     Options
	engine   *engine.Engine
	policy   atomic.Pointer[policy]
	pulse    atomic.Pointer[pulse]
	journal  *journal
	metrics  *metrics
	recorder *evidence.Recorder // or nil

	// The rest belongs to the engine's hooks.
	findings findings
	recent   recentStreams
	ended    endedStreams
	input    report.Input // has only its Start
	status   status
	epoch    capture.Time
	now      time.Duration
}

// New returns a monitor that has read nothing. Run must follow.
func New(opts Options) (m *Monitor, err error) {
	m = &Monitor{opts: opts, findings: newFindings(), ended: endedStreams{}}
	m.journal = &journal{probe: opts.Probe, run: record.NewRun(), output: opts.Output, uplink: opts.Uplink}
	m.setPolicy(opts.Config)
	m.pulse.Store(&pulse{at: time.Now()})
	if e := opts.Evidence; e.Dir != "" {
		e.Idle, e.Patient, e.Saved = opts.Idle, opts.Up == nil, m.evidenceSaved
		e.Analysis = func() options.Analysis { return m.policy.Load().analysis }
		e.Failed = func(err error) { opts.Notice("%v", err) }
		if m.recorder, err = evidence.New(e); err != nil {
			return nil, err
		}
	}
	m.metrics = newMetrics(m)
	m.engine = engine.New(engine.Options{
		Analysis: opts.Config.Analysis, Workers: opts.Workers, Idle: opts.Idle, Forget: true,
		Observer: observer{m}, OnStreamEnd: m.streamEnded, OnCallEnd: m.callEnded,
	})
	return m, nil
}

func (m *Monitor) setPolicy(cfg *config.Config) {
	endless := *cfg
	endless.Expectations = nil // they count the streams of a whole capture
	m.policy.Store(&policy{cfg.Analysis, gate.New(&endless, nil)})
}

// Reload puts the config that load returns into force. If that fails the old one stays.
// It is safe on any goroutine.
func (m *Monitor) Reload(load func() (*config.Config, error)) error {
	cfg, err := load()
	if err != nil {
		m.metrics.configOK.Set(0)
		return err
	}
	m.setPolicy(cfg)
	m.engine.SetAnalysis(cfg.Analysis)
	m.metrics.configOK.Set(1)
	return nil
}

// Run reads src to its end and leaves it open. Then every stream and call has ended, and all is written.
// It returns the source's failure or the output's.
func (m *Monitor) Run(src capture.Source) error {
	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	m.journal.failed = stop
	if m.recorder != nil {
		src = m.recorder.Source(src)
	}
	_, err := m.engine.Run(ctx, src)
	if m.recorder != nil {
		m.recorder.Close()
	}
	m.writeStatus(record.Stopped)
	if failure := m.journal.flush(); failure != nil {
		return failure
	}
	return err
}

func (m *Monitor) timeOf(s report.Seconds) capture.Time {
	return m.epoch + capture.Time(s.Duration().Round(time.Microsecond))
}

func (m *Monitor) streamEnded(s *report.Stream, found []*report.Finding, gateways []*report.Gateway) {
	alone := report.Report{Streams: []*report.Stream{s}, Findings: found}
	m.recent.add(rule.Measured{Stream: s, Gateways: gateways})
	m.policy.Load().gate.ApplyAmong(&alone, m.recent.find)
	m.ended.keep(s, alone.Findings, gateways)
	m.closeFindings(s, alone.Findings)
	m.metrics.streamEnded(s)
	s.Outcomes.NotApplicable = nil // it would be most of the line
	m.journal.write(m.timeOf(s.End), &record.Record{Type: record.TypeStream, Stream: s, Findings: alone.Findings, Gateways: gateways})
}

func (m *Monitor) callEnded(c *report.Call) {
	m.metrics.calls.Inc()
	c.StartTime = m.input.TimeAt(c.Start)
	m.ended.summarise(c, m.input)
	m.journal.write(m.timeOf(c.End), &record.Record{Type: record.TypeCall, Call: c})
}

func (m *Monitor) evidenceSaved(o report.Occurrence, e *record.Evidence) {
	m.journal.write(o.Time, &record.Record{Type: record.TypeEvidence, Evidence: e})
	_ = m.journal.flush() // Run returns the failure
}
