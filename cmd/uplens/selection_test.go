package main

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"uplens/dissect"
	"uplens/internal/dev/synth"
	"uplens/internal/report"
)

// numberedCall starts 10 s after the one before it, and lasts a second.
func numberedCall(i int) synth.Leg {
	return synth.Leg{
		Format: dissect.AMRBE, Index: i, Start: time.Duration(i) * 10 * time.Second, Slots: 50, NoDTX: true, Signalling: synth.SIP,
		From: fmt.Sprint("+1202555010", i), To: fmt.Sprint("+1303555010", i), IMSI: fmt.Sprint("00101000000077", i),
	}
}

// inTrunk moves the test to a folder with a capture of three calls, of which the last passes a gateway.
func inTrunk(t *testing.T) {
	t.Chdir(t.TempDir())
	relayed := synth.Gateway(numberedCall(2), synth.Leg{Format: dissect.AMROA})
	putFile(t, "trunk.pcap", synth.Join(synth.New(numberedCall(0)), synth.New(numberedCall(1)), relayed).Pcap())
}

func TestFindingCalls(t *testing.T) {
	inTrunk(t)
	all := decodeJSON[[]report.Call](t, uplens(t, "calls", "--format", "json", "trunk.pcap").want(t, exitClean).stdout)
	second := all[1]
	if second.From != "+12025550101" || second.To != "+13035550101" || second.IMSI != "001010000000771" ||
		second.ReleaseCause != "BYE" || second.StartTime.Sub(all[0].StartTime) != 10*time.Second {
		t.Errorf("the second call is %+v", second)
	}
	for flags, want := range map[string][]report.CallID{
		"--party 303-555-0101": {2}, "--party 0000772": {3}, "--party 1202": {1, 2, 3}, "--party 1202 --call 1,3": {1, 3},
		"--since 10.5": {2, 3}, "--since 12": {3}, "--until 9.9": {1}, "--until 10": {1, 2}, "--host :10002": {2},
		"--since " + second.StartTime.Format(time.TimeOnly) + " --until " + second.StartTime.Format(time.RFC3339Nano): {2},
		"--at 10.5": {2}, "--at " + second.StartTime.Format(time.TimeOnly): {2}, "--at " + second.StartTime.Format("15:04"): {1, 2, 3},
	} {
		var got []report.CallID
		out := uplens(t, strings.Fields("calls --format json trunk.pcap "+flags)...).want(t, exitClean).stdout
		for _, c := range decodeJSON[[]report.Call](t, out) {
			got = append(got, c.ID)
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s finds %v, want %v", flags, got, want)
		}
	}
	uplens(t, "calls", "--format", "csv", "trunk.pcap").want(t, exitClean, ",from,to,imsi,start_time,release_cause", ",+12025550101,+13035550101,001010000000771,")
}

func TestEveryCommandTakesAQuery(t *testing.T) {
	inTrunk(t)
	for _, command := range []string{"check", "streams", "calls", "dump", "extract -w -", "audio --format native -o sounds"} {
		run := func(flags string) outcome { return uplens(t, strings.Fields(command+" trunk.pcap "+flags)...) }
		if byID, byParty := run("--call 2").want(t, exitClean), run("--party 5550101").want(t, exitClean); byID.stdout != byParty.stdout {
			t.Errorf("%s: --party gives\n%s\nand --call\n%s", command, byParty.stdout, byID.stdout)
		}
		run("--party 5550101 --until 5").want(t, exitTrouble, `nothing in trunk.pcap matches --party "5550101" --until 5: it has 3 calls`)
		run("--at 03:04").want(t, exitTrouble, "nothing in trunk.pcap matches --at 03:04")
		run("--since noon").want(t, exitTrouble, "write a time of day")
	}
}

func TestATicketHoldsOnlyWhatTheQueryFinds(t *testing.T) {
	inTrunk(t)
	uplens(t, "ticket", "trunk.pcap", "--party", "999", "-o", "none.zip").want(t, exitTrouble, "nothing in trunk.pcap matches")
	byID := uplens(t, "ticket", "trunk.pcap", "--call", "2", "-o", "call.zip").want(t, exitClean)
	uplens(t, "ticket", "trunk.pcap", "--party", "5550101", "-o", "call.zip").want(t, exitClean, byID.stderr)
}

func TestSummariesNameTheParties(t *testing.T) {
	t.Chdir(t.TempDir())
	c := synth.Gateway(numberedCall(0), synth.Leg{Format: dissect.AMROA})
	for _, p := range c.CB[10:40] {
		p.Lost = true
	}
	putFile(t, "call.pcap", c.Pcap())
	uplens(t, "check", "call.pcap").want(t, exitFindings, "+13035550100 -> +12025550100: silent", "+12025550100 -> +13035550100: clear")
}

func TestSignallingAloneListsItsCalls(t *testing.T) {
	t.Chdir(t.TempDir())
	c := synth.New(numberedCall(0))
	c.Packets = c.Signalling
	c.EditSDP("m=audio", "x=audio")
	putFile(t, "dialled.pcap", c.Pcap())
	uplens(t, "check", "dialled.pcap").want(t, exitNoVoice, `"uplens calls" lists`)
	uplens(t, "calls", "dialled.pcap").want(t, exitClean, "+12025550100")
	c.Packets = c.Signalling[4:]
	putFile(t, "bye.pcap", c.Pcap())
	uplens(t, "check", "bye.pcap").want(t, exitNoVoice, "it sets up no call")
}
