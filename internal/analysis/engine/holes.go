package engine

import (
	"slices"
	"time"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/track"
	"uplens/internal/analysis/vantage"
)

func (e *Engine) raiseDrops(at media.Place, drops media.Drops) {
	event := e.capture.At(at)
	event.Drops = drops
	event.Raise(media.CaptureDropped)
}

func (e *Engine) addBlindSpot(spot vantage.BlindSpot) {
	e.holes.AddBlindSpot(spot)
	if spot.Drops != (media.Drops{}) {
		e.raiseDrops(spot.Place, spot.Drops)
	}
}

// judgeGaps shows the new gaps to the model of the capture, and raises those on which it has a verdict.
func (e *Engine) judgeGaps(fresh []track.Gap, awake []*track.Stream, now time.Duration) {
	e.holes.Tick(now, func() (sending int) {
		for _, s := range awake {
			if now-s.Last.At < time.Second {
				sending++
			}
		}
		return sending
	})
	for i := range fresh {
		e.holes.AddGap(fresh[i].Outline())
	}
	e.gaps = append(e.gaps, fresh...)
	for i := range e.gaps {
		if g := &e.gaps[i]; g.Testimony() == vantage.Denied {
			e.holes.AddDenial(g.Outline())
		}
	}
	e.gaps = slices.DeleteFunc(e.gaps, func(g track.Gap) bool {
		outline, word := g.Outline(), g.Testimony()
		if g.Recovered() {
			return true
		}
		if young := now-g.Stream.First.At < vantage.TapPatience; !g.Stream.Ended && (young || !e.holes.Ripe(outline, word, now)) {
			return false
		}
		verdict := e.holes.Judge(outline, word)
		g.Settle(verdict)
		if verdict.Sign != media.Admitted {
			e.raiseDrops(g.Place, media.Drops{Sign: verdict.Sign})
		}
		return true
	})
}

// judgeTerms settles the breaches of negotiated terms, once any hole before them has had time to show.
func (e *Engine) judgeTerms(awake []*track.Stream, now time.Duration) {
	doubt := func(agreed, breached time.Duration) media.Reason {
		return e.holes.Doubt(vantage.Span{From: agreed, To: breached})
	}
	for _, s := range awake {
		until := now - vantage.GapPatience
		if s.Ended {
			until = never
		}
		judgeOf(&s.Facts.Stream).SettleTerms(until, doubt)
	}
}
