package browse

import (
	"encoding/xml"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"uplens/internal/input/circuit"
	"uplens/internal/view/field"
	"uplens/internal/view/inspect"
)

// k12Names has tshark's name for each field that it names otherwise.
var k12Names = map[string]string{"atm.cid": "aal2.cid"}

// Only values are compared: the octets of a K12's PDU lie behind the tags of an exported one.
func TestK12AgainstTshark(t *testing.T) {
	paths, _ := filepath.Glob("../../../../shared/captures/*/*.rf5")
	if len(paths) == 0 {
		t.Skip("needs ../shared")
	}
	compared := map[string]bool{}
	for _, path := range paths {
		file, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		var theirs pdmlNode
		if err := xml.Unmarshal(tshark(t, nil, "-r", path, "-T", "pdml", "-o", `uat:k12_protos:"iu_cs_up","iuup"`), &theirs); err != nil {
			t.Fatal(err)
		}
		frames, faults := 0, map[string]string{}
		visit := func(r *inspect.Reader, _ inspect.Only) error {
			frames++
			byName := map[string][]*pdmlNode{}
			theirs.Nodes[r.Number-1].collect(byName)
			for name, got := range k12Values(r) {
				var want []string
				for _, n := range byName[name] {
					want = append(want, n.Show)
				}
				if compared[name] = true; !slices.Equal(got, want) {
					faults[name] = fmt.Sprintf("frame %d: got %v, tshark has %v", r.Number, got, want)
				}
			}
			return nil
		}
		if err := analysed(t, file).Walk(t.Context(), Walk{Visit: visit}); err != nil || frames != len(theirs.Nodes) {
			t.Fatalf("%s: %d frames of %d, %v", path, frames, len(theirs.Nodes), err)
		}
		for _, name := range slices.Sorted(maps.Keys(faults)) {
			t.Errorf("%s: %s, %s", filepath.Base(path), name, faults[name])
		}
	}
	if t.Logf("%d fields compared", len(compared)); len(compared) < 70 {
		t.Errorf("want at least 70")
	}
}

// k12Values gives a packet's source, time, channel and Iu UP, by the names of tshark's fields.
func k12Values(r *inspect.Reader) map[string][]string {
	values := map[string][]string{"k12.port_name": {circuit.Source(r.PDUs[0].Stream.Src)}}
	for _, n := range r.Tree(nil, nil).Nodes {
		f := n.Field
		wanted := f.Protocol.Name == "iuup" || f.Protocol.Name == "atm" || f.Name == "frame.time_epoch"
		// tshark reads every channel of a K12 by one table of RFCIs, so only the payload as a whole can be compared.
		subflow := f.Type == field.Bytes && strings.Contains(f.Name, ".flow.")
		if !wanted || subflow || f.Type <= field.Group {
			continue
		}
		name, value := f.Name, f.Append(nil, n.Value)
		if f.Type == field.Bytes {
			value = field.AppendOctets(nil, n.Bytes)
		}
		if other, ok := k12Names[name]; ok {
			name = other
		}
		values[name] = append(values[name], string(value))
	}
	return values
}
