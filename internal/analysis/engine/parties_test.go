package engine

import (
	"slices"
	"testing"

	"uplens/internal/analysis/signal"
)

func TestANumberOutranksAName(t *testing.T) {
	var c, later call
	c.identify(&signal.Message{Parties: &signal.Parties{From: []string{"anonymous", "", "+1202"}, To: []string{"303"}}})
	later.Name = "b2bua"
	later.identify(&signal.Message{Parties: &signal.Parties{From: []string{"+1202"}, To: []string{"+1303"}, IMSI: "00101"}})
	c.takeParties(&later)
	if c.From != "+1202" || c.To != "303" || c.IMSI != "00101" || !slices.Equal(c.Aliases, []string{"anonymous", "+1303", "b2bua"}) {
		t.Errorf("got %+v", c.Call)
	}
}

func TestWhichCauseACallKeeps(t *testing.T) {
	var (
		bye    = signal.Message{Cause: signal.Cause{Text: "BYE", Bare: true}}
		normal = signal.Message{Cause: signal.Cause{Text: "16"}}
		radio  = signal.Message{Cause: signal.Cause{Text: "RANAP 46"}}
		busy   = signal.Message{Cause: signal.Cause{Text: "SIP 486", Refusal: true}}
		answer = signal.Message{Answered: true}
	)
	for _, test := range []struct {
		messages []signal.Message
		want     string
	}{
		{[]signal.Message{radio, normal, bye}, "RANAP 46"},
		{[]signal.Message{bye, normal}, "16"},
		{[]signal.Message{busy}, "SIP 486"},
		{[]signal.Message{busy, answer}, ""},
		{[]signal.Message{answer, busy, bye}, "BYE"},
	} {
		var c call
		for _, m := range test.messages {
			c.identify(&m)
			c.sipAnswered = c.sipAnswered || m.Answered
		}
		if c.ReleaseCause != test.want {
			t.Errorf("got %q, want %q", c.ReleaseCause, test.want)
		}
	}
}
