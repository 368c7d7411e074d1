package track

import "testing"

// A leg asks so of a packet that repeats its stream's last number, to tell whether a new call has begun.
func TestAStepOfZeroNeedsNoTime(t *testing.T) {
	if !new(numbering).couldLose(new(arrival), 0) {
		t.Error("a repeated number is taken for a restart")
	}
}
