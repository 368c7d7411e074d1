package main

import (
	"encoding/json"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"uplens/internal/view/dump"
)

const (
	sipSample  = "../../samples/sip-amr.pcap"
	pcmaSample = "../../samples/gst-pcma.pcap"
)

// cells returns the words of each line that has the mark.
func cells(text, mark string) (rows [][]string) {
	for line := range strings.Lines(text) {
		if strings.Contains(line, mark) {
			rows = append(rows, strings.Fields(line))
		}
	}
	return rows
}

func TestTimeFormsAreTsharks(t *testing.T) {
	times := func(text string) (all []string) {
		for _, row := range cells(text, "→") {
			all = append(all, strings.Join(row[:slices.Index(row, "→")-1], " "))
		}
		return all
	}
	for _, form := range dump.TimeForms {
		args := []string{"-r", sipSample, "-c", "20", "-t", form, "-Y", "frame.number in {2, 9, 10, 17}"}
		got, want := times(uplens(t, args...).want(t, exitClean).stdout), times(tshark(t, args...))
		if len(got) != 4 || !slices.Equal(got, want) {
			t.Errorf("-t %s gives %q, and tshark %q", form, got, want)
		}
	}
}

func TestTimeDecimals(t *testing.T) {
	uplens(t, "-nr", sipSample, "-c1", "-tud.3").want(t, exitClean, "1 2025-03-03 09:00:00.000 ")
	uplens(t, "-nr", sipSample, "-c1", "-tu.0").want(t, exitClean, " 09:00:00 ")
}

func TestEKIsTsharks(t *testing.T) {
	type document struct {
		Timestamp string
		Layers    map[string]map[string]any
	}
	args := []string{"-r", sipSample, "-Y", "frame.number == 9", "-T", "ek"}
	var docs [2]document
	for i, text := range []string{uplens(t, args...).stdout, tshark(t, args...)} {
		if err := json.Unmarshal([]byte(strings.Split(text, "\n")[1]), &docs[i]); err != nil {
			t.Fatal(err)
		}
	}
	for _, key := range strings.Fields("frame_frame_time frame_frame_number ip_ip_src ip_ip_flags_df rtp_rtp_marker rtp_rtp_ssrc rtp_rtp_payload") {
		layer, _, _ := strings.Cut(key, "_")
		if got, want := docs[0].Layers[layer][key], docs[1].Layers[layer][key]; got == nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s is %v, and tshark has %v", key, got, want)
		}
	}
	args = append(args, "-e", "ip.src", "-e", "udp.port", "-e", "rtp.seq")
	if got, want := uplens(t, args...).stdout, tshark(t, args...); got != want {
		t.Errorf("got\n%s, and tshark\n%s", got, want)
	}
}

func TestStreamTableIsTsharks(t *testing.T) {
	gap := filepath.Join(t.TempDir(), "gap.pcapng")
	uplens(t, "extract", pcmaSample, "-Y", "frame.number not in {50..52}", "-w", gap).want(t, exitClean)
	for _, path := range []string{pcmaSample, gap} {
		args := []string{"-r", path, "-o", "rtp.heuristic_rtp:TRUE", "-q", "-z", "rtp,streams", "-Y", "sip"}
		if got, want := uplens(t, args...).want(t, exitClean, "leave it out").stdout, tshark(t, args...); got != want {
			t.Errorf("got\n%s, and tshark\n%s", got, want)
		}
	}
}

func TestStatistics(t *testing.T) {
	gap := filepath.Join(t.TempDir(), "gap.pcapng")
	uplens(t, "extract", pcmaSample, "-Y", "frame.number not in {50, 90}", "-w", gap).want(t, exitClean)
	uplens(t, gap, "-qz", "expert,warn").want(t, exitClean, "\nWarns (2)\n", "2   Protocol                RTP  rtp.sequence-gap: ")
	uplens(t, gap, "-qz", "expert,frame.number < 60").want(t, exitClean, "\nWarns (1)\n")
	uplens(t, gap, "-qz", "rtp,streams,frame.number < 60").want(t, exitClean, "g711A    59     1 (1.7%)")
	uplens(t, gap, "-c", "2", "-z", "rtp,streams").want(t, exitClean, "→", "g711A     2     0 (0.0%)")
	if got := uplens(t, gap, "-qz", "expert,error").want(t, exitClean).stdout; got != "" {
		t.Errorf("there is no error, and yet: %s", got)
	}
	uplens(t, sipSample, "-qz", "rtp,streams").want(t, exitClean, "AMR, telephone-event   193     0 (0.0%)")
	// Compressed headers have only the low bits of their numbers.
	rows := cells(uplens(t, "../../samples/aoip-mux.pcap", "-qz", "rtp,streams").stdout, "%")
	if len(rows) == 0 || slices.ContainsFunc(rows, func(row []string) bool { return !slices.Contains(row, "(0.0%)") || row[len(row)-1] == "X" }) {
		t.Errorf("a clean multiplex gives %v", rows)
	}
}

func TestDecodeAsRules(t *testing.T) {
	formats := func(path string, rules ...string) string {
		args := []string{"-r", path, "-Y", "rtp", "-T", "fields", "-e", "uplens.format"}
		for _, rule := range rules {
			args = append(args, "-d", rule)
		}
		first, _, _ := strings.Cut(uplens(t, args...).want(t, exitClean).stdout, "\n")
		return first
	}
	// Two packets in sequence, of a payload that is no codec's, are too few for detection.
	two := filepath.Join(t.TempDir(), "two.pcapng")
	uplens(t, "extract", pcmaSample, "-Y", "frame.number in {1, 2}", "-w", two).want(t, exitClean)
	for _, c := range []struct{ path, rule, want string }{
		{two, "udp.port==9,rtp", ""},
		{two, "udp.port==50000,rtp", "pcma"},
		{two, "udp.port==49999:2,rtp", "pcma"},
		{two, "udp.port==49998:2,rtp", ""},
		{pcmaSample, "rtp.pt==8,amr", "amr-oa"},
		{pcmaSample, "rtp.pt==0-8,pcmu", "pcmu"},
		{pcmaSample, "rtp.pt==9,amr", "pcma"},
		{"../../samples/aoip-clean.pcap", "rtp.pt==112,amr", "amr-be"},
		{"../../samples/aoip-clean.pcap", "rtp.pt==112,amr_wb", "amrwb-oa"},
	} {
		if got := formats(c.path, c.rule); got != c.want {
			t.Errorf("-d %s gives %q, want %q", c.rule, got, c.want)
		}
	}
	uplens(t, sipSample, "-qd", "tcp.port==80,http").want(t, exitClean, "has no effect")
}

func TestTsharkUsageNamesTheEquivalent(t *testing.T) {
	for args, advice := range map[string]string{
		"-r x -Y rtp -w y":                "uplens extract",
		"-r x -a duration:5":              "--duration",
		"check x -Y rtp":                  "uplens dump and uplens extract",
		"check x --read-filter rtp":       "use -Y",
		"x -o r.json":                     "uplens check -o",
		"x -o amr.mode:Wideband":          "--decode-as",
		"x -z conv,udp":                   "uplens streams",
		"x -z expert,warn,rtp.nope":       "the filter is wrong",
		"x -d udp.port":                   "such as udp.port==4000,rtp",
		"x -d udp.port==70000,rtp":        "from 0 to 65535",
		"x -d rtp.pt==96,h264":            "rtp.pt takes amr",
		sipSample + " -t b":               "not one of r, a,",
		sipSample + " -t a.10":            "0 to 9 decimals",
		sipSample + " -T ek -x":           "do not go with",
		"x --no-such-flag-in-any-program": "unknown flag",
	} {
		uplens(t, strings.Fields(args)...).want(t, exitTrouble, advice)
	}
}

func TestEveryFlagOfTsharkIsTakenOrExplained(t *testing.T) {
	var flags []string
	for _, line := range regexp.MustCompile(`(?m)^  -\S+( <[^>]*>)?( \.\.\.)?(, --[\w-]+)?`).FindAllString(tshark(t, "-h"), -1) {
		flags = append(flags, regexp.MustCompile(`--[\w-]+|-\w\b`).FindAllString(line, -1)...)
	}
	if len(flags) < 60 {
		t.Fatalf("only these flags were found: %v", flags)
	}
	for _, flag := range flags {
		if o := uplens(t, "rules", flag); strings.Contains(o.stderr, "unknown") {
			t.Errorf("%s", o.stderr)
		}
	}
}
