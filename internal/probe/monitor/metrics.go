package monitor

import (
	"net/netip"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"uplens/dissect"
	"uplens/internal/analysis/rules"
	"uplens/internal/input/circuit"
	"uplens/internal/report"
	"uplens/internal/report/gate"
)

const namespace = "uplens_"

// metrics are those that events move. No label has more values than there are rules, profiles or Options.MaxPeers.
type metrics struct {
	registry *prometheus.Registry
	maxPeers int
	peers    map[netip.Addr]string

	findings, breaches, streams                      *prometheus.CounterVec
	peerFindings, peerStreams, peerPackets, peerLost *prometheus.CounterVec
	peerImpacts                                      *prometheus.CounterVec
	mos, jitter, gap, late                           *prometheus.HistogramVec
	calls                                            prometheus.Counter
	configOK                                         prometheus.Gauge
}

func newMetrics(mon *Monitor) *metrics {
	m := &metrics{registry: prometheus.NewRegistry(), maxPeers: mon.opts.MaxPeers, peers: map[netip.Addr]string{}}
	m.registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	add := promauto.With(m.registry)
	counter := func(name, help string, labels ...string) *prometheus.CounterVec {
		return add.NewCounterVec(prometheus.CounterOpts{Name: namespace + name, Help: help}, labels)
	}
	histogram := func(name, help string, buckets ...float64) *prometheus.HistogramVec {
		return add.NewHistogramVec(prometheus.HistogramOpts{Name: namespace + name, Help: help, Buckets: buckets}, []string{"profile"})
	}
	m.findings = counter("findings_total", "Findings: one for each rule, severity and stream, at its first breach.", "rule", "severity")
	m.breaches = counter("breaches_total", "Every breach of a rule.", "rule")
	m.streams = counter("streams_ended_total", "Streams that have ended.", "profile")
	m.calls = counter("calls_ended_total", "Calls that have ended.").WithLabelValues()
	m.peerFindings = counter("peer_findings_total", "Errors and warnings, by the address at fault.", "peer", "rule", "severity")
	m.peerImpacts = counter("peer_impacts_total", "Those errors and warnings, by what the listener gets.", "peer", "impact")
	m.peerStreams = counter("peer_streams_total", "Streams that have ended, by their source.", "peer")
	m.peerPackets = counter("peer_packets_total", "Packets of those streams, without copies.", "peer")
	m.peerLost = counter("peer_lost_packets_total", "Packets that those streams miss.", "peer")
	m.mos = histogram("stream_mos", "Estimated MOS of the streams that have ended.", 2, 2.6, 3.1, 3.6, 3.8, 4, 4.2, 4.4)
	m.jitter = histogram("stream_jitter_seconds", "Mean jitter of the streams that have ended.", .0005, .001, .002, .005, .01, .02, .05, .1)
	m.gap = histogram("stream_longest_gap_seconds", "Longest gap in the speech of the streams that have ended.", .02, .06, .1, .2, .5, 1, 2, 5)
	m.late = histogram("stream_late_ratio", "Share of late frames in the streams that have ended.", 0, .001, .005, .01, .03, .05, .1, .25)
	m.configOK = add.NewGauge(prometheus.GaugeOpts{Name: namespace + "config_ok", Help: "0 if the last reload of the config failed."})
	m.configOK.Set(1)
	add.NewGauge(prometheus.GaugeOpts{
		Name: namespace + "info", Help: "The probe's name and version.",
		ConstLabels: prometheus.Labels{"probe": mon.opts.Probe, "version": mon.opts.Version},
	}).Set(1)
	// A counter that appears with its first event shows no increase.
	for _, info := range rules.All() {
		m.breaches.WithLabelValues(string(info.ID))
		m.findings.WithLabelValues(string(info.ID), info.Severity.String())
	}
	for _, profile := range dissect.Profiles() {
		m.streams.WithLabelValues(profile.String())
	}
	addReadings(add, mon)
	return m
}

// peer returns the label of an address. The first to come keep theirs.
func (m *metrics) peer(address netip.Addr) string {
	label, ok := m.peers[address]
	switch {
	case ok:
		return label
	case len(m.peers) >= m.maxPeers:
		return "other"
	}
	m.peers[address] = circuit.Host(address)
	return m.peers[address]
}

func (m *metrics) found(f *report.Finding) {
	severity := f.Severity.String()
	if f.Waived != "" {
		severity = "waived"
	}
	m.findings.WithLabelValues(string(f.Rule), severity).Inc()
	if f.Sender.IsValid() && gate.OnWarning.Flags(f) {
		m.peerFindings.WithLabelValues(m.peer(f.Sender.Addr()), string(f.Rule), severity).Inc()
		m.peerImpacts.WithLabelValues(m.peer(f.Sender.Addr()), f.Impact.String()).Inc()
	}
}

func (m *metrics) streamEnded(s *report.Stream) {
	peer, profile := m.peer(s.Src.Addr()), s.Profile.String()
	m.streams.WithLabelValues(profile).Inc()
	m.peerStreams.WithLabelValues(peer).Inc()
	m.peerPackets.WithLabelValues(peer).Add(float64(s.Packets - s.Duplicates))
	m.peerLost.WithLabelValues(peer).Add(float64(s.Lost))
	m.jitter.WithLabelValues(profile).Observe(s.Jitter.Mean / 1000)
	if s.Frames.Playable() > 0 {
		m.gap.WithLabelValues(profile).Observe(s.LongestGap / 1000)
		m.late.WithLabelValues(profile).Observe(s.LatePercent() / 100)
	}
	if s.MOS != nil {
		m.mos.WithLabelValues(profile).Observe(*s.MOS)
	}
}

func oneIf(yes bool) float64 {
	if yes {
		return 1
	}
	return 0
}

// addReadings adds the metrics that are read at each scrape.
func addReadings(add promauto.Factory, m *Monitor) {
	counter := func(name, help string, read func() uint64) {
		add.NewCounterFunc(prometheus.CounterOpts{Name: namespace + name, Help: help}, func() float64 { return float64(read()) })
	}
	gauge := func(name, help string, read func() float64) {
		add.NewGaugeFunc(prometheus.GaugeOpts{Name: namespace + name, Help: help}, read)
	}
	now := m.pulse.Load
	counter("packets_total", "Packets read.", func() uint64 { return now().Packets })
	counter("voice_packets_total", "Packets of streams and their RTCP.", func() uint64 { return now().Voice })
	counter("signalling_packets_total", "Packets of signalling.", func() uint64 { return now().Messages })
	counter("kernel_drops_total", "Packets that the kernel or the capturing tool dropped.", func() uint64 { return now().Summary.Dropped })
	counter("shed_total", "Packets, flows and messages left unchecked at a limit of the analysis.", func() uint64 {
		p := now()
		return p.Refused + p.Shed + p.Signalling.Shed
	})
	gauge("streams", "Streams in progress.", func() float64 { return float64(now().streams) })
	gauge("calls", "Signalled calls in progress.", func() float64 { return float64(now().calls) })
	gauge("healthy", "1 if /healthz answers 200.", func() float64 { return oneIf(m.health() == nil) })
	if up := m.opts.Up; up != nil {
		gauge("interface_up", "1 if the interface is up and has a carrier.", func() float64 { return oneIf(up()) })
	}
	if r := m.recorder; r != nil {
		counter("evidence_files_total", "Evidence files saved.", func() uint64 { return r.Stats().Saved })
		counter("evidence_missed_total", "Evidence files that came too fast, or could not be written.", func() uint64 { return r.Stats().Missed })
		gauge("evidence_bytes", "Size of the evidence files on disk.", func() float64 { return float64(r.Stats().Octets) })
	}
	if u := m.opts.Uplink; u != nil {
		gauge("broker_connected", "1 if the broker takes records.", func() float64 { return oneIf(u.Status().Connected) })
		gauge("spool_bytes", "Size of the records that wait for the broker.", func() float64 { return float64(u.Status().Waiting) })
		gauge("spool_limit_bytes", "The most that may wait.", func() float64 { return float64(u.Status().Limit) })
		counter("spool_refused_total", "Records that the spool had no room for.", func() uint64 { return u.Status().Refused })
	}
}
