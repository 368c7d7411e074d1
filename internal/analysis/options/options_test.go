package options

import (
	"net/netip"
	"strconv"
	"strings"
	"testing"
	"time"
)

var (
	src = netip.MustParseAddrPort("192.0.2.1:4000")
	dst = netip.MustParseAddrPort("[2001:db8::2]:5000")
)

func TestSelectors(t *testing.T) {
	for text, want := range map[string]bool{
		"192.0.2.1": true, " 192.0.2.1 ": true, "192.0.2.2": false, "192.0.2.77/24": true, "192.0.3.0/24": false,
		"192.0.2.1:4000": true, "192.0.2.1:5000": false, "192.0.2.0/24:3000-4000": true, "::ffff:192.0.2.1": true,
		"2001:db8::2": true, "[2001:db8::2]": true, "2001:db8::/32": true, "[2001:db8::2]:5000": true, "[2001:db8::2]:4000": false, "::1": false,
		":4000": true, ":5000": true, ":4002": false, ":4001-4999": false, ":5000-5001": true, ":0-65535": true,
		"pt=112": true, "PT=112": true, "pt=0": false,
	} {
		s, err := ParseSelector(text)
		if err != nil || s.Matches(src, dst, 112) != want || s.All() || s.String() != strings.TrimSpace(text) {
			t.Errorf("%q: error %v, want a match: %v", text, err, want)
		}
	}
	if s, _ := ParseSelector("pt=112"); !s.ByType() || s.MatchesEndpoint(src) {
		t.Error("a payload type names an endpoint")
	}
	if all := (Selector{}); !all.All() || !all.Matches(src, dst, 0) {
		t.Error("the zero selector does not pick all")
	}
}

func TestBadSelectors(t *testing.T) {
	for _, text := range []string{"", "4000", "host", "host:4000", ":", ":0", ":65536", ":5-4", ":4000-", "192.0.2.1:", "192.0.2.0/33", "pt=", "pt=128", "pt=-1", "[2001:db8::2:5000"} {
		if _, err := ParseSelector(text); err == nil || !strings.Contains(err.Error(), strconv.Quote(text)) {
			t.Errorf("%q: got %v", text, err)
		}
	}
}

func TestPick(t *testing.T) {
	for list, want := range map[string]int{
		"": 0, "1@:9": 0, "1 2": 2, "1@:4000 2": 1, "1 2@pt=112": 2, "1@:4000 2@:5000 3": 2, "1 2@:9": 1,
	} {
		var scoped []Scoped[int]
		for text := range strings.FieldsSeq(list) {
			s, err := scopedParser(strconv.Atoi)(text)
			if err != nil {
				t.Fatal(err)
			}
			scoped = append(scoped, s)
		}
		if got, ok := Pick(scoped, src, dst, 112); got.Value != want || ok != (want != 0) {
			t.Errorf("%q: got %d, %v; want %d", list, got.Value, ok, want)
		}
	}
	for _, bad := range []string{"x", "x@:4000", "1@", "1@x"} {
		if _, err := scopedParser(strconv.Atoi)(bad); err == nil {
			t.Errorf("%q: no error", bad)
		}
	}
}

func TestWithDefaults(t *testing.T) {
	if a := (Analysis{Drift: time.Second}).WithDefaults(); a.Drift != time.Second || a.Reaction != 500*time.Millisecond {
		t.Errorf("got %+v", a)
	}
}

func FuzzParseSelector(f *testing.F) {
	for _, seed := range []string{"192.0.2.0/24:1-2", "[2001:db8::2]:5000", "pt=8"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if s, err := ParseSelector(text); err == nil {
			if again, err := ParseSelector(s.String()); err != nil || again != s || s.All() {
				t.Errorf("%q is written as %q", text, s)
			}
		}
	})
}
