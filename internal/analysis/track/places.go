package track

import (
	"time"

	"uplens/internal/analysis/bearer"
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/vantage"
)

// noteSite takes a record from another site than the stream's only one. Fresh marks a packet's first.
func (s *Stream) noteSite(in *bearer.Input, a *arrival, fresh bool) {
	if s.places == nil {
		if s.site == nil || s.site.SamePlace(in.Site) {
			s.site = in.Site
			return
		}
		before := s.numbering.packets - s.numbering.duplicates
		if fresh {
			before--
		}
		s.places, s.site = vantage.NewPlaces(s.site, before), nil
	}
	s.places.Note(in.Site, in.Place, vantage.PacketID{Number: a.Number, Timestamp: uint16(a.Timestamp)}, fresh)
}

// HopLoss is a run of a stream's packets that did not reach their next place.
type HopLoss struct {
	vantage.Loss
	Stream *Stream
	index  int64 // of the last
}

func (s *Stream) tickPlaces(now time.Duration, last bool) {
	n, news := &s.numbering, &s.leg.shard.News
	for _, l := range s.places.Tick(now-vantage.HopWait-n.tapWait(), last) {
		news.HopLosses = append(news.HopLosses, HopLoss{l, s, n.index - int64(n.Number-l.Last)})
	}
}

// Outline is the loss as the model of the capture sees it.
func (l *HopLoss) Outline() vantage.Gap {
	g := Gap{Place: media.Place{At: l.Until + media.FrameTime}, Stream: l.Stream, Since: l.At, Missing: l.Packets}
	return g.Outline()
}

// Testimony returns what the receiver's reports say of the loss.
func (l *HopLoss) Testimony() vantage.Testimony {
	s, r := l.Stream, &l.Stream.receiver
	unexplained := int64(r.last.CumulativeLost) - r.theirBase - s.lostBeforeReport() - int64(s.lostOnTheWay.packets)
	switch {
	case r.reports == 0 && l.Until-s.First.At >= firstReportWithin:
		return vantage.NoWord
	case r.reports == 0 || r.covered < l.index:
		return vantage.Awaited
	case 2*(int64(r.last.CumulativeLost)-s.lostBeforeReport()) < int64(l.Packets):
		return vantage.Denied
	case unexplained >= int64(l.Packets):
		return vantage.Confirmed
	}
	return vantage.NoWord
}

// Settle states the loss as the hop's, unless the capture's holes or its places give a reason to doubt that.
func (l *HopLoss) Settle(doubt media.Reason) {
	s := l.Stream
	if doubt == "" {
		var back *vantage.Places
		if s.Reverse != nil {
			back = s.Reverse.places
		}
		doubt = s.places.Doubt(l.Loss, back, l.Testimony())
	}
	e := s.Facts.At(l.Place).Unless(doubt)
	e.Hop, e.Heard = s.places.Describe(l.Loss), media.Heard{}
	if doubt == "" {
		s.places.Charge(l.Loss)
		length := s.loseLater(&s.lostOnTheWay, l.Place, l.Packets)
		e.Heard = media.Heard{Length: length, Long: length >= s.hearing().Dropout}
	}
	e.Raise(media.LostOnHop)
}

// loseLater adds to a count the packets, from a first on, that the capture has and the listener did not get. It returns their speech.
func (s *Stream) loseLater(count *missed, first media.Place, packets int) time.Duration {
	count.packets, count.runs = count.packets+uint64(packets), count.runs+1
	return s.lose(&Gap{Place: first, Since: first.At - s.packetTime(), Missing: packets})
}

// undelivered is what the capture has and the listener did not get. A node that refuses packets is also where they are lost.
func (s *Stream) undelivered() missed {
	if s.refused.packets > s.lostOnTheWay.packets {
		return s.refused
	}
	return s.lostOnTheWay
}

// ConcludeWay states what takes the whole stream: its marking, and its receiver's count. Its losses are settled.
func (s *Stream) ConcludeWay() {
	if s.places != nil && s.places.Report() != nil {
		s.Facts.At(s.First).Raise(media.SeenAtPlaces)
	}
	if marking, known := s.marking(); known && s.tally.frames.Speech > 0 {
		e := s.Facts.At(s.First)
		e.Marking = marking
		e.Raise(media.Marked)
	}
	if r := &s.receiver; r.reports > 0 {
		e := s.Facts.At(s.Last)
		e.Counts = media.LossCounts{
			Reported: int64(r.last.CumulativeLost) - r.theirBase, Captured: s.lostBeforeReport(), Packets: r.covered - s.numbering.lowest + 1,
		}
		// What a hop lost may have come after the last report.
		e.Counts.Captured += min(max(e.Counts.Reported-e.Counts.Captured, 0), int64(s.lostOnTheWay.packets))
		e.Raise(media.LossReported)
	}
}

func (s *Stream) marking() (media.Marking, bool) {
	site := s.site
	if s.places != nil {
		if change, found := s.places.Remarking(); found {
			return change, true
		}
		site = s.places.First()
	}
	if site == nil {
		return media.Marking{}, false
	}
	return media.Marking{Class: site.Class(), Next: site.Class()}, true
}
