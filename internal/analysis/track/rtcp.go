package track

import (
	"hash/crc32"
	"time"

	"uplens/internal/analysis/bearer"
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/vantage"
	"uplens/layers"
)

// recentRTCP is an end's last RTCP packets, the newest first.
type recentRTCP [8]struct {
	sum uint32
	at  time.Duration
}

// holds reports whether the packet is the capture's copy of a recent one, and notes it if not.
func (r *recentRTCP) holds(in *bearer.Input, taps vantage.Taps) bool {
	sum := crc32.ChecksumIEEE(in.Data)
	for i, known := range r {
		if known.sum != sum {
			continue
		}
		lag := in.At - known.at
		_, tapped := taps.Find(vantage.Exactly(lag))
		// No sender goes back to a report of seconds ago, so this needs no proof of a tap.
		stale := i > 0 && lag > time.Second && lag <= vantage.MaxLag
		if lag <= vantage.CopyWindow || tapped || stale {
			return true
		}
	}
	copy(r[1:], r[:])
	r[0].sum, r[0].at = sum, in.At
	return false
}

// readRTCP takes a compound packet.
func (l *Leg) readRTCP(a *arrival) {
	reports := &l.Facts.Sides[a.from].Reports
	reports.Add(a.At)
	if a.Carriage == media.Plain && a.Flaws&media.NextPorts == 0 {
		l.Facts.RaiseRTCP(media.RTCPOnRTPPort, a.from, a.Place, media.MuxUse{})
	}
	if bearer.EncryptedRTCP(a.Data, int(a.Size)) {
		return
	}
	r := &l.shard.rtcp
	data, reported, named := a.Data, false, false
	for first := true; layers.IsRTCP(data); data, first = r.Payload, false {
		if r.DecodeFromBytes(data, nil) != nil || r.Defects.Has(layers.DefectShort) {
			return
		}
		reported = reported || r.Type == layers.RTCPSenderReport || r.Type == layers.RTCPReceiverReport
		named = named || len(r.CNAME) > 0
		carriage := media.Plain
		if first {
			carriage = a.Carriage
		}
		l.Facts.ReadRTCP(a.from, a.Place, r, carriage)
		if s := l.sides[a.from].current; r.HasMux && s != nil {
			s.addOffer(a.Place, r.Mux)
		}
		if r.HasMux && (r.Mux.MUX || r.Mux.CP) {
			l.shard.Offers = append(l.shard.Offers, Offer{a.Place, l, a.from, r.Mux.Port})
		}
		for _, block := range r.Blocks {
			if s := l.sides[a.from].current; s != nil && block.HighestSequence != 0 && block.SSRC != s.sender.SSRC {
				s.hearsUncaptured = len(l.sides[a.from.Other()].streams) == 0
			}
			for _, s := range l.sides[a.from.Other()].streams {
				if s.sender.SSRC == block.SSRC {
					s.takeReport(block)
				}
			}
		}
	}
	if len(data) == 0 && len(a.Data) == int(a.Size) {
		l.Facts.WholeRTCP(a.from, a.At)
		if reported && !named && reports.Nameless.Frame == 0 {
			reports.Nameless = a.Place
		}
	}
}
