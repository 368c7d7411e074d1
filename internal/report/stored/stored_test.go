package stored

import (
	"strings"
	"testing"

	"uplens/internal/input/circuit"
)

func TestCircuitsAreReadWithTheirFarEndsAndNames(t *testing.T) {
	reports, err := Read(strings.NewReader(`{"schema": 1, "findings": [], "names": {"port1/atm:1/40": "mgw"}, "streams": [
		{"id": 1, "src": "port0", "dst": "atm:1/40/8", "reverse": 2}, {"id": 2, "src": "port1", "dst": "atm:1/40/8", "reverse": 1}]}`))
	if err != nil {
		t.Fatal(err)
	}
	r := reports[0]
	if dst := r.Streams[0].Dst; circuit.End(dst) != "port1/atm:1/40/8" || r.Names[dst.Addr()] != "mgw" {
		t.Errorf("the first goes to %s", r.Names.End(dst))
	}
	if text, err := r.Names.MarshalJSON(); string(text) != `{"port1/atm:1/40":"mgw"}` {
		t.Errorf("%s, %v", text, err)
	}
}
