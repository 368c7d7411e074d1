package media

import "time"

// Heard is a stretch in which the listener did not get the speech that was due.
type Heard struct {
	Length time.Duration
	// Long is set when it reaches the threshold of a dropout.
	Long bool
	// Excuse says why it may be meant. It is empty where nothing does.
	Excuse Reason
	// InputWentOn is set when the sender is seen to have had something to send.
	InputWentOn bool
	// Delay is how late the latest frame was, for a jitter buffer of Buffer.
	Delay, Buffer time.Duration
	// Percent is the share of the stream's speech that was late, where that and no single run is too much.
	Percent float64
	// Flat is set for digital silence, as against another frame that repeats.
	Flat bool
	// Rhythm is the time from one lone frame to the next.
	Rhythm time.Duration
}
