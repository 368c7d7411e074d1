package main

import (
	"encoding/json"
	"strings"
	"testing"

	"uplens/internal/view/inspect"
)

func TestDecode(t *testing.T) {
	uplens(t, "decode", "--as", "amr-oa", "f0", "44", "2a", "b1", "68", "3c", "1e").
		want(t, exitClean, "    1111 .... = CMR: No mode request (15)\n", "SID_UPDATE", "Class A bits")
	uplensWithInput(t, []byte("e1 11 51 ae 04 80\n"), "decode", "--as", "IUUP", "-").want(t, exitClean, "Rate Control", "RFCI 0: 1 (barred)")
	uplens(t, "decode", "--as", "iuup", "e1 11 51 af 04 80").want(t, exitFindings, "should be 0x01ae", "the payload CRC is wrong")
	uplens(t, "decode", "--as", "amr-oa", "--crc", "f044 48 2ab1683c1e").want(t, exitClean, "Frame CRC: 0x48")
	for args, cause := range map[string]string{
		"f044": "name the format", "--as opus 00": "amrwb-if2", "--as iuup": "no octets", "--as iuup e11": "odd number", "--as iuup e1 zz": `"zz" is not hex`,
	} {
		uplens(t, strings.Fields("decode "+args)...).want(t, exitTrouble, cause)
	}
	uplens(t, "decode", "--as", "pcma", strings.Repeat("00", 1<<16)).want(t, exitTrouble, "at most")
	for _, format := range inspect.AloneFormats() {
		if o := uplens(t, "decode", "--as", format, "00"); o.status == exitTrouble || o.stdout == "" {
			t.Errorf("%s: %+v", format, o)
		}
	}
}

func TestFields(t *testing.T) {
	uplens(t, "fields").want(t, exitClean, "uplens.stream", "nb_rtpmux.cmp_rtp.sequence_no", "iuup.rfci.0.flow.0.len")
	uplens(t, "fields", "iuup.fqc").want(t, exitClean, "unsigned, 2 bits", "2  Frame bad due to radio")
	uplens(t, "fields", "uplens.format").want(t, exitClean, "  amrwb-oa\n")
	uplens(t, "fields", "crc").want(t, exitClean, "amr.crc", "iuup.header_crc")
	uplens(t, "fields", "rtp.markr").want(t, exitTrouble, "did you mean rtp.marker?")
	uplens(t, "__complete", "dump", "-Y", "rtp && rtp.mar").want(t, exitClean, "rtp && rtp.marker\tMarker\n")
	var list []struct{ Name string }
	if err := json.Unmarshal([]byte(uplens(t, "fields", "--format", "json", "cn").stdout), &list); err != nil || len(list) != 4 || list[1].Name != "cn.level" {
		t.Errorf("%+v, %v", list, err)
	}
}
