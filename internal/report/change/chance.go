package change

import "math"

// share sums how many of the units of some streams, such as their packets, were hit.
type share struct {
	hits, bursts   float64
	units, streams float64
	squares        float64 // Σ hits²/units over the streams
}

func (s *share) add(hits, bursts, units float64) {
	if units > 0 {
		s.units, s.streams = s.units+units, s.streams+1
		s.hit(hits, bursts, units)
	}
}

func (s *share) hit(hits, bursts, units float64) {
	s.hits, s.bursts, s.squares = s.hits+hits, s.bursts+min(bursts, hits), s.squares+hits*hits/units
}

func (s share) rate() float64 { return s.hits / max(s.units, 1) }

// dispersion is by how much the count varies more than one of independent hits: that of bursts of a geometric
// length, or Pearson's estimate from how the streams differ, if that is larger.
func (s share) dispersion() float64 {
	if s.hits == 0 {
		return 1
	}
	ofBursts := 2*s.hits/s.bursts - 1
	if s.streams < 2 {
		return ofBursts
	}
	return max(ofBursts, (s.squares/s.rate()-s.hits)/(s.streams-1))
}

// chanceOfShares is the two-sided p-value of the likelihood-ratio test that two quasi-Poisson rates are equal,
// with a correction for continuity.
func chanceOfShares(a, b share) float64 {
	dispersion := max(a.dispersion(), b.dispersion())
	all := (a.hits + b.hits) / dispersion
	due := all * a.units / (a.units + b.units)
	excess := a.hits/dispersion - due
	if math.Abs(excess) <= 0.5 {
		return 1
	}
	seen := due + excess - math.Copysign(0.5, excess)
	deviance := 2 * (seen*math.Log(seen/due) + (all-seen)*math.Log((all-seen)/(all-due)))
	return beyond(math.Sqrt(deviance))
}

// level sums a figure of which each stream has one.
type level struct{ n, sum, squares float64 }

func (l *level) add(x float64) { l.n, l.sum, l.squares = l.n+1, l.sum+x, l.squares+x*x }

func (l level) mean() float64 { return l.sum / l.n }

func (l level) variation() float64 { return max(l.squares-l.sum*l.mean(), 0) }

// chanceOfLevels is the two-sided p-value of Welch's t-test. A few streams say little of their spread,
// so each side also counts as having seen two more that are usual apart.
func chanceOfLevels(a, b level, usual float64) float64 {
	const prior = 2
	pooled := (a.variation() + b.variation()) / max(a.n+b.n-2, 1)
	errorOf := func(l level) (variance, freedom float64) {
		freedom = l.n - 1 + prior
		return (l.variation() + prior*max(usual*usual, pooled)) / freedom / l.n, freedom
	}
	va, fa := errorOf(a)
	vb, fb := errorOf(b)
	freedom, distance := (va+vb)*(va+vb)/(va*va/fa+vb*vb/fb), a.mean()-b.mean()
	// Wallace's approximation (1959) turns t into a normal deviate.
	return beyond((8*freedom + 1) / (8*freedom + 3) * math.Sqrt(freedom*math.Log1p(distance*distance/(va+vb)/freedom)))
}

// beyond is the chance of a normal deviate further than z from 0.
func beyond(z float64) float64 { return math.Erfc(z / math.Sqrt2) }
