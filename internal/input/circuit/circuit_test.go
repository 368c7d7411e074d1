package circuit

import (
	"encoding/json"
	"net/netip"
	"testing"
)

type flow struct {
	Src    netip.AddrPort `json:"src"`
	Dst    netip.AddrPort `json:"dst"`
	Sender netip.AddrPort `json:"sender"`
	Host   netip.Addr     `json:"host"`
}

func TestJSONSpellsAndRestores(t *testing.T) {
	vc := VC{1, 40}
	for want, ends := range map[string][2]netip.AddrPort{
		`{"src":"port0","dst":"atm:1/40/8","sender":"port0/atm:1/40/8","host":"port0/atm:1/40"}`:            {ATM("port0", vc, 8), ATM(FarEnd, vc, 8)},
		`{"src":"a _b_","dst":"atm:-/0/255","sender":"a _b_/atm:-/0/255","host":"a _b_/atm:-/0"}`:           {ATM("a \"b\x1b", VC{Omitted, 0}, 255), ATM(FarEnd, VC{Omitted, 0}, 255)},
		`{"src":"mpls:1000","dst":"ts17","sender":"mpls:1000/ts17","host":"mpls:1000"}`:                     {Timeslot("mpls:1000", 17), Timeslot(FarEnd, 17)},
		`{"src":"192.0.2.1:2","dst":"[2001:db8::1]:4/ch3","sender":"192.0.2.1:2/ch3","host":"192.0.2.1:2"}`: {Channel("192.0.2.1:2", 3), Channel("[2001:db8::1]:4", 3)},
		`{"src":"sent","dst":"trace","sender":"sent/trace","host":"sent"}`:                                  {Trace("sent"), Trace(FarEnd)},
		`{"src":"192.0.2.1:2","dst":"[100::1]:4","sender":"192.0.2.1:2","host":"192.0.2.1"}`:                {netip.MustParseAddrPort("192.0.2.1:2"), netip.MustParseAddrPort("[100::1]:4")},
	} {
		sent := flow{ends[0], ends[1], ends[0], ends[0].Addr()}
		text, _ := json.Marshal(sent)
		if text = SpellJSON(text); string(text) != want {
			t.Errorf("spelled %s, want %s", text, want)
		}
		var read flow
		if err := json.Unmarshal(RestoreJSON(text), &read); err != nil || read != sent {
			t.Errorf("%s came back as %v, %v", text, read, err)
		}
	}
}

func TestSelectors(t *testing.T) {
	end := ATM("port0", VC{1, 40}, 8)
	for selector, want := range map[string]bool{
		"port0": true, "name:port0": true, "atm:1/40": true, "atm:1/40/8": true, "port0/atm:1/40/8": true, "port0/atm:1/40": true,
		"port1": false, "atm:1/4": false, "atm:1/40/9": false, "ts8": false, "dump": false, "received": false, "port1/atm:1/40/8": false,
	} {
		if !IsSelector(selector) || Matches(selector, end) != want {
			t.Errorf("%s: want a selector that matches: %v", selector, want)
		}
	}
	if IsSelector("mgw") || IsSelector("192.0.2.1:4000") {
		t.Error("a word or an endpoint passes for a circuit")
	}
}

func FuzzParse(f *testing.F) {
	f.Add("port0/atm:1/40/8")
	f.Add(`{"src":"a","dst":"ts1","host":"[100::1%x]:9999"}`)
	f.Fuzz(func(t *testing.T, text string) {
		SpellJSON(RestoreJSON([]byte(text)))
		if e, ok := Parse(text); ok && !Is(e.Addr()) {
			t.Errorf("%q gave %v", text, e)
		}
	})
}
