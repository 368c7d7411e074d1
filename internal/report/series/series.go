// Package series samples streams over time for plots, in bounded memory.
package series

import (
	"cmp"
	"math"
	"net/netip"
	"slices"
	"time"

	"uplens/dissect"
	"uplens/internal/analysis/codec"
	"uplens/internal/analysis/engine"
	"uplens/internal/analysis/rules"
	"uplens/internal/report"
	"uplens/layers"
)

const (
	// A series has up to maxSamples, and fewer once the streams that run at one time would have over allSamples together.
	minSamples, maxSamples = 32, 320
	allSamples             = 2000 * maxSamples
	firstStep              = 40 * time.Millisecond // two frames, so that jitter leaves no holes
)

// Marks is the set of things that a stream carried during one step.
type Marks uint8

// The marks.
const (
	Speech Marks = 1 << iota // or data
	SID
	NoData
	Bad
	Control // an Iu UP control PDU
	Event   // DTMF
	Any     // a packet of whatever kind
)

// Sample is one step of a series.
type Sample struct {
	Jitter     float32        // the highest estimate, in ms
	lastFrame  uint32         // the highest frame number, less the stream's first
	Modes, CMR layers.ModeSet // sent, and asked of the other direction
	Lost       uint16
	Marks      Marks
}

func (s *Sample) merge(o Sample) {
	s.Jitter, s.lastFrame = max(s.Jitter, o.Jitter), max(s.lastFrame, o.lastFrame)
	s.Modes, s.CMR, s.Marks = s.Modes|o.Modes, s.CMR|o.CMR, s.Marks|o.Marks
	s.Lost = uint16(min(int(s.Lost)+int(o.Lost), math.MaxUint16))
}

// Series is one stream in equal steps of arrival time. The step doubles as the stream grows.
type Series struct {
	Start, Step time.Duration
	Samples     []Sample
	Codec       layers.Codec

	owner    *Collector
	key      key
	severity report.Severity // of its worst failed rule
	jitter   float64
}

// key stands for a stream before its number is final.
type key struct {
	firstFrame uint64
	src, dst   netip.AddrPort
	ssrc       report.SSRC // or the circuit
}

func keyOf(s *report.Stream) key {
	k := key{firstFrame: s.FirstFrame, src: s.Src, dst: s.Dst}
	if s.SSRC != nil {
		k.ssrc = *s.SSRC
	} else if s.Circuit != nil {
		k.ssrc = report.SSRC(*s.Circuit)
	}
	return k
}

// Index returns the step in which a capture frame came.
func (s *Series) Index(frame uint64) int {
	for i, sample := range s.Samples {
		if sample.Marks != 0 && s.key.firstFrame+uint64(sample.lastFrame) >= frame {
			return i
		}
	}
	return len(s.Samples) - 1
}

// Packet adds a packet.
func (s *Series) Packet(p *engine.Packet) {
	if p.Late {
		return
	}
	if len(s.Samples) == 0 {
		s.Start = p.Arrival
	}
	sample := Sample{
		Jitter:    float32(p.Jitter.Seconds() * 1000),
		lastFrame: uint32(min(p.Frame-min(p.Frame, s.key.firstFrame), math.MaxUint32)),
		Lost:      uint16(min(p.Lost, math.MaxUint16)),
		Marks:     Any,
	}
	if p.Payload != nil && !p.Payload.Unreadable {
		s.read(&sample, p.Params, p.Payload)
	}
	s.at(max(p.Arrival-s.Start, 0)).merge(sample)
}

// plots reports whether a mode has a lane. Those of the first codec with modes do.
func (s *Series) plots(id layers.Codec, mode layers.FrameType) bool {
	if !codec.Of(id).Modes.Has(mode) || s.Codec != layers.CodecNone && s.Codec != id {
		return false
	}
	s.Codec = id
	return true
}

func (s *Series) read(sample *Sample, params dissect.Params, p *dissect.Payload) {
	switch format := params.Format; {
	case format == dissect.TelephoneEvent:
		sample.Marks |= Event
	case format.IuFramed():
		if p.IuUP.Type == layers.PDUControl {
			sample.Marks |= Control
		}
	}
	if of, mode := p.Request(); s.plots(of, mode) {
		sample.CMR = layers.Modes(mode)
	}
	for i := range p.Frames {
		switch f := &p.Frames[i]; {
		case f.Kind == dissect.SID:
			sample.Marks |= SID
		case f.Kind == dissect.NoData:
			sample.Marks |= NoData
		case s.plots(f.Codec, f.Mode):
			sample.Modes |= layers.Modes(f.Mode)
		default:
			sample.Marks |= Speech
		}
		if p.Frames[i].Quality != layers.FQCGood {
			sample.Marks |= Bad
		}
	}
}

func (s *Series) at(elapsed time.Duration) *Sample {
	for s.outgrows(int(min(elapsed/s.Step, maxSamples))) {
		for i, sample := range s.Samples {
			if i%2 == 0 {
				s.Samples[i/2] = sample
			} else {
				s.Samples[i/2].merge(sample)
			}
		}
		s.Samples, s.Step = s.Samples[:(len(s.Samples)+1)/2], 2*s.Step
	}
	i := int(elapsed / s.Step)
	for len(s.Samples) <= i {
		s.Samples = append(s.Samples, Sample{})
	}
	return &s.Samples[i]
}

// outgrows reports whether the series has no room for the sample with an index.
func (s *Series) outgrows(index int) bool {
	if index < max(cap(s.Samples), minSamples) {
		return index >= maxSamples
	}
	return index >= min(allSamples/max(s.owner.running(), 1), maxSamples)
}

// End offers the series to its collector.
func (s *Series) End(stream *report.Stream) {
	s.key, s.jitter = keyOf(stream), stream.Jitter.Max
	for _, id := range stream.Outcomes.Failed {
		info, _ := rules.Lookup(id)
		s.severity = max(s.severity, info.Severity)
	}
	if len(s.Samples) > 0 {
		s.owner.keep(s)
	}
}

// Collector keeps the series of the worst streams of one analysis.
type Collector struct {
	limit   int
	running func() int
	kept    []*Series // worst first
}

// NewCollector returns a collector for at most limit streams. Any goroutine may ask running how many have begun and not ended.
func NewCollector(limit int, running func() int) *Collector {
	return &Collector{limit: limit, running: running}
}

// NewTap is for engine.Options.
func (c *Collector) NewTap(firstFrame uint64) engine.Tap {
	return &Series{Step: firstStep, owner: c, key: key{firstFrame: firstFrame}}
}

// keep orders the series fully, so that what is kept does not depend on which ended first.
func (c *Collector) keep(s *Series) {
	i, _ := slices.BinarySearchFunc(c.kept, s, func(a, b *Series) int {
		return cmp.Or(cmp.Compare(b.severity, a.severity), cmp.Compare(b.jitter, a.jitter),
			cmp.Compare(a.key.firstFrame, b.key.firstFrame), a.key.src.Compare(b.key.src),
			a.key.dst.Compare(b.key.dst), cmp.Compare(a.key.ssrc, b.key.ssrc))
	})
	c.kept = slices.Insert(c.kept, i, s)
	if len(c.kept) > c.limit {
		c.kept = slices.Delete(c.kept, c.limit, len(c.kept))
	}
}

// Of returns a stream's series, or nil. The collector may be nil.
func (c *Collector) Of(stream *report.Stream) *Series {
	if c != nil {
		k := keyOf(stream)
		if i := slices.IndexFunc(c.kept, func(s *Series) bool { return s.key == k }); i >= 0 {
			return c.kept[i]
		}
	}
	return nil
}
