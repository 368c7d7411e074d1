package canvas

import "testing"

func TestCentreDoesNotDependOnHowAListGrew(t *testing.T) {
	const row, height, whole = 32, 7, 325
	for first := 1; first <= whole; first++ {
		var l List
		l.Centre()
		l.At = min(row, first-1)
		l.window(first, height)
		l.At = row
		if from, _ := l.window(whole, height); from != row-height/2 {
			t.Errorf("first drawn with %d rows: shows them from %d", first, from)
		}
	}
}
