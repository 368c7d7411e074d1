package engine

import (
	"slices"
	"time"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/vantage"
)

const (
	noMediaLimit = 2 * time.Second
	maxPaths     = 1 << 18
)

// silentCall is an answered call without a stream.
type silentCall struct {
	answer media.Place
	legs   []media.Silence
	doubt  media.Reason
}

func (b *callBook) notePath(hosts vantage.Hosts) {
	if len(b.paths) == maxPaths {
		clear(b.paths)
	}
	b.paths[hosts.Sorted()] = true
}

// captured reports whether the capture would hold a leg's media. Signalling and media often take different
// ways, and so do the two legs of a relay: only other media or RTCP between the same hosts shows it.
func (b *callBook) captured(leg media.Silence) bool {
	return b.paths[vantage.Hosts{Src: leg.Src.Addr(), Dst: leg.Dst.Addr()}.Sorted()]
}

func (e *Engine) judgeNoMedia(c *call, now time.Duration) {
	if len(c.members)+len(c.live) > 0 {
		return
	}
	silent := silentCall{answer: c.answer}
	for _, p := range c.parties {
		agreed, peer, ok := c.twoWay(p.Endpoint)
		if silence := min(agreed.To, now) - agreed.From; ok && silence >= noMediaLimit {
			silent.doubt = e.holes.Doubt(vantage.Span{From: agreed.From, To: agreed.From + noMediaLimit})
			silent.legs = append(silent.legs, media.Silence{Src: p.Endpoint, Dst: peer, Length: silence, Call: c.Name})
		}
	}
	if len(silent.legs) > 0 {
		e.calls.silent = append(e.calls.silent, silent)
	}
}

// raiseNoMedia reports the silent calls whose media the capture would hold. The others wait for
// that evidence, up to a limit, and are then taken to have their media elsewhere.
func (e *Engine) raiseNoMedia(last bool) {
	b := &e.calls
	surplus := len(b.silent) - media.MaxPending
	b.silent = slices.DeleteFunc(b.silent, func(c silentCall) bool {
		overdue := last || surplus > 0
		surplus--
		if e.streams.last == 0 { // a capture of signalling alone
			return overdue
		}
		seen := slices.IndexFunc(c.legs, b.captured)
		if seen < 0 && !overdue {
			return false
		}
		event := e.capture.At(c.answer).Unless(c.doubt)
		event.Silence = c.legs[max(seen, 0)]
		event.Silence.Elsewhere = seen < 0
		event.Raise(media.NoMedia)
		return true
	})
}
