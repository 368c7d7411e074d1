package media

import "time"

// ClockFault is a step or a stall of the capture's clock. Every Place.At has it taken out already, as
// nearly as the senders' timestamps tell, so a time measured across it is an estimate.
type ClockFault struct {
	Frame uint64 // the first after a step, or the first of a stall's burst
	// From is the last time before it that is as captured, and To the first after it.
	From, To time.Duration
	// Step is how far the clock was set, and Stall how long packets were held.
	Step, Stall time.Duration
	// Doubtful marks a step whose size no second sender confirms.
	Doubtful bool
}

// ClockFaults lists the latest faults of the capture's clock, oldest first.
type ClockFaults []ClockFault

// Between reports whether the capture's clock stepped or stalled between two times.
func (faults ClockFaults) Between(from, to time.Duration) bool {
	return len(faults) > 0 && faults.find(from, to, false)
}

// DoubtfulBetween is Between for the steps that may be a sender's own.
func (faults ClockFaults) DoubtfulBetween(from, to time.Duration) bool {
	return faults.find(from, to, true)
}

func (faults ClockFaults) find(from, to time.Duration, onlyDoubtful bool) bool {
	for i := len(faults) - 1; i >= 0 && faults[i].To >= from; i-- {
		if f := &faults[i]; f.From < to && (f.Doubtful || !onlyDoubtful) {
			return true
		}
	}
	return false
}
