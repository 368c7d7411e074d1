package main

import (
	"fmt"
	"path/filepath"
	"regexp"
	"strings"
)

// preference is a NAME:VALUE that tshark's -o takes. As an error, it says what does its job in uplens.
type preference struct {
	name    string
	instead string // empty where uplens needs no telling
}

func (p preference) Error() string {
	if p.instead == "" {
		return p.name + " is a tshark preference; uplens works that out from the packets, so leave it out"
	}
	return fmt.Sprintf("%s is a tshark preference; %s", p.name, p.instead)
}

const useESPKeys = "give Wireshark's esp_sa file to --esp-keys FILE; ESP with null encryption needs none"

const noSuchSetting = "uplens has none like it: its settings are --decode-as, --profile, --mode-set and --config"

// preferences is keyed by a preference's name, or else by its module.
var preferences = map[string]string{
	"rtp.heuristic_rtp": "", "rtcp.heuristic_rtcp": "", "ip.defragment": "", "ipv6.defragment": "", "sctp.reassembly": "",
	"tcp.desegment_tcp_streams": "", "udp.try_heuristic_first": "", "sdp.establish_conversation": "", "iuup.dissect_payload": "",
	"rtp.rfc2198_payload_type": "use --decode-as red@pt=N",
	"amr":                      "use --decode-as FORMAT@pt=N with amr-be, amr-oa, amrwb-be or amrwb-oa, if detection is wrong",
	"evs":                      "use --decode-as FORMAT@pt=N, if detection is wrong",
	"iuup":                     "use --decode-as iuup-amr@pt=N, if detection is wrong",
	"rtpevent":                 "use --decode-as telephone-event@pt=N, if detection is wrong",
	"nb_rtpmux":                "",
	"gui":                      "choose columns with uplens dump -T fields -e FIELD, and the form of the time with -t",
	"column":                   "choose columns with uplens dump -T fields -e FIELD",
	"nameres":                  "uplens looks up no names; the file of --config can name nodes",
	"uat":                      noSuchSetting, "rtp": noSuchSetting, "rtcp": noSuchSetting, "sip": noSuchSetting, "sdp": noSuchSetting,
	"ip": noSuchSetting, "udp": noSuchSetting, "tcp": noSuchSetting, "sctp": noSuchSetting, "tls": noSuchSetting,
	"esp": useESPKeys, "uat:esp_sa": useESPKeys,
}

var preferenceForm = regexp.MustCompile(`^(([a-z][a-z0-9_]*)\.[a-zA-Z][\w.-]*|(uat):\w+):(.*)$`)

// preferenceOf tells a preference from a file with a colon in its name: by its module, or by a value of TRUE or FALSE.
func preferenceOf(text string) (preference, bool) {
	m := preferenceForm.FindStringSubmatch(text)
	if m == nil || formatOfExtension[filepath.Ext(text)] != "" {
		return preference{}, false
	}
	name, module, value := m[1], m[2]+m[3], m[4]
	for _, key := range []string{name, module} {
		if instead, ok := preferences[key]; ok {
			return preference{name, instead}, true
		}
	}
	return preference{name, noSuchSetting}, strings.EqualFold(value, "true") || strings.EqualFold(value, "false")
}
