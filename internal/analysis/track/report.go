package track

import (
	"maps"
	"slices"
	"time"

	"uplens/dissect"
	"uplens/internal/analysis/codec"
	"uplens/internal/report"
	"uplens/stats"
)

// Report describes the stream so far, but for its call and its outcomes.
func (s *Stream) Report() *report.Stream {
	u, context := s.formats.main(), s.Context()
	r := &report.Stream{
		ID: s.ID(), Src: s.Src(), Dst: s.Dst(), Format: u.params.Format, Profile: context.Profile, Muxed: s.Muxed(),
		Packets: s.numbering.packets, Lost: s.numbering.lost, LostByCapture: s.LostByCapture(),
		Duplicates: s.numbering.duplicates, Reordered: s.numbering.reordered,
		Frames: s.tally.frames, Modes: map[string]uint64{}, Talkspurts: s.tally.talkspurts,
		Jitter: report.MeanMax{Mean: report.Millis(s.tally.jitter.Mean()), Max: report.Millis(s.tally.jitter.Max())},
		DTMF:   s.Facts.Digits(), Reaction: report.Millis(s.Facts.Reaction),
		FirstFrame: s.First.Frame, LastFrame: s.Last.Frame,
		Start: report.SecondsOf(s.First.At), End: report.SecondsOf(s.Last.At),
		Detection: report.Detection{Basis: u.basis, Evidence: u.evidence, Profile: u.whyProfile},
		Control:   slices.Clip(s.control), Decodings: slices.Clip(s.formats.decodings), MuxPorts: slices.Clip(s.muxPorts), NbHeader: s.sender.NbHeader(),
	}
	r.Frames.Recovered += s.Facts.Recovered
	if r.Format == dissect.ComfortNoise {
		r.Format = dissect.Other
	}
	if s.sender.HasSSRC {
		r.SSRC = new(report.SSRC(s.sender.SSRC))
	}
	if circuit := s.Facts.Circuit(); circuit.Set {
		r.Circuit = new(circuit.ID)
	}
	if s.sender.HasType {
		r.PayloadType = new(u.payloadType)
	}
	if s.places != nil {
		r.Places = s.places.Report()
	}
	if s.Reverse != nil {
		r.Reverse = s.Reverse.ID()
	}
	c := codec.Of(u.params.Codec())
	for _, own := range [...]*codec.Codec{c, codec.Of(c.Embeds)} {
		for _, mode := range own.Modes.List() {
			if count := s.tally.modes[codec.ModeIndex(own.ID, mode)]; count > 0 {
				r.Modes[own.ID.FrameName(mode)] = count
			}
		}
	}
	r.ModeSet = context.Modes.String()
	s.formats.reportRFCIs(r, u)
	s.reportTFO(r)
	r.Codec = u.encoding
	s.reportProtection(r, u)
	s.reportHeard(r)
	s.reportQuality(r, u)
	return r
}

func (f *formats) reportRFCIs(r *report.Stream, u *use) {
	id, table := u.params.Codec(), u.table
	if table == nil && len(f.inferred) == 0 && u.params.Format.IuFramed() {
		table = f.leg.Facts.Table(f.from)
	}
	if table == nil {
		for _, rfci := range slices.Sorted(maps.Keys(f.inferred)) {
			rfc := f.inferred[rfci]
			frame := dissect.Frame{Codec: rfc.codec, Kind: rfc.kind, Mode: rfc.mode}
			r.RFCIs, r.RFCIsInferred = append(r.RFCIs, report.RFC{RFCI: rfci, Sizes: []int{rfc.bits}, Frame: frame.Name(id)}), true
		}
		return
	}
	subflows := 1
	for _, rfc := range table.RFCs() {
		for i, size := range rfc.Sizes {
			if size != 0 {
				subflows = max(subflows, i+1)
			}
		}
	}
	for _, rfc := range table.RFCs() {
		frame, _, _ := table.Lookup(rfc.RFCI)
		row := report.RFC{RFCI: rfc.RFCI, Frame: frame.Name(id)}
		for _, size := range rfc.Sizes[:subflows] {
			row.Sizes = append(row.Sizes, int(size))
		}
		r.RFCIs = append(r.RFCIs, row)
	}
	if r.ModeSet == "" {
		r.ModeSet = table.Modes().String()
	}
}

func (s *Stream) reportQuality(r *report.Stream, u *use) {
	frames, networkLost := &r.Frames, float64(r.Lost-r.LostByCapture)
	if heard := frames.Speech + frames.SID; frames.Speech > 0 {
		// A lost packet holds as many frames as the others do.
		lost := max(networkLost*float64(heard)/float64(u.packets)-float64(frames.Recovered), 0)
		account := &s.listener.account
		dropped, late := s.framesIn(account.dropped+s.finalStop().length), float64(r.Late)
		spoilt := float64(frames.Bad) + s.framesIn(account.mute)
		in := s.tally.coding(codec.Of(u.params.Codec()))
		later := s.undelivered()
		undelivered := float64(later.packets) * float64(heard) / float64(u.packets)
		in.Loss = min((lost+dropped+late+undelivered+spoilt)/(lost+dropped+float64(heard)), 1)
		runs := float64(s.tally.bursts+later.runs) - float64(s.missed.runs) + float64(account.runs)
		in.MeanBurst = (networkLost + dropped + late + float64(later.packets)) / max(runs, 1)
		if mos, ok := roundedMOS(in); ok {
			r.MOS, r.MOSCourse = &mos, s.listener.course.points(in)
		}
	}
	if rr := &s.receiver; rr.reports > 0 {
		before := s.lostBeforeReport()
		r.RTCP = &report.ReceiverReport{
			Reports: rr.reports, Lost: int64(rr.last.CumulativeLost), Jitter: report.Millis(time.Duration(rr.last.Jitter) * s.Context().Tick),
			LostBefore: before, LostAfter: max(int64(rr.last.CumulativeLost)-rr.theirBase-before, 0),
		}
	}
}

// coding returns the codec that most of the speech was in, and its modes.
func (t *tally) coding(c *codec.Codec) (in stats.Impairments) {
	var embedded uint64
	for _, count := range t.modes[:c.FirstMode] {
		embedded += count
	}
	if 2*embedded > t.frames.Speech {
		c = codec.Of(c.Embeds)
	}
	in.Codec = c.ID
	copy(in.Modes[:], t.modes[c.FirstMode:])
	return in
}
