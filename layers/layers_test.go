package layers_test

import (
	"bytes"
	"encoding/hex"
	"errors"
	"reflect"
	"strings"
	"testing"

	"github.com/google/gopacket"

	"uplens/layers"
)

type layer interface {
	gopacket.Layer
	gopacket.DecodingLayer
	gopacket.SerializableLayer
}

// vector is octets with what they mean. Where they have no defect, writing gives them back.
type vector struct {
	name, hex string
	want      layer // the configuration and the fields, without Base
	defects   layers.Defects
	payload   string
}

func unhex(s string) []byte {
	b, err := hex.DecodeString(strings.ReplaceAll(s, " ", ""))
	if err != nil {
		panic(err)
	}
	return b
}

func bitsOf(s string, n int) layers.Bits { return layers.Bits{Data: unhex(s), Len: n} }

// configured returns an empty layer that is set up as the given one is.
func configured(l layer) layer {
	from := reflect.ValueOf(l).Elem()
	to := reflect.New(from.Type())
	for _, name := range []string{"Packing", "Extended", "Nb", "Wideband"} {
		if f := from.FieldByName(name); f.IsValid() {
			to.Elem().FieldByName(name).Set(f)
		}
	}
	return to.Interface().(layer)
}

func base(l layer) layers.Base {
	return reflect.ValueOf(l).Elem().FieldByName("Base").Interface().(layers.Base)
}

// fields returns the exported fields that are not zero, without Base. Bits count by their value.
func fields(v reflect.Value) any {
	switch x := v.Interface().(type) {
	case layers.Base:
		return nil
	case layers.Bits:
		return fields(reflect.ValueOf(struct {
			Octets []byte
			Len    int
		}{x.AppendTo(nil), x.Len}))
	case []byte:
		return fields(reflect.ValueOf(hex.EncodeToString(x)))
	}
	all := map[any]any{}
	switch v.Kind() {
	case reflect.Pointer:
		return fields(v.Elem())
	case reflect.Slice:
		for i := range v.Len() {
			all[i] = fields(v.Index(i))
		}
	case reflect.Struct:
		for i := range v.NumField() {
			if f := v.Type().Field(i); f.IsExported() {
				if value := fields(v.Field(i)); value != nil {
					all[f.Name] = value
				}
			}
		}
	default:
		if !v.IsZero() {
			return v.Interface()
		}
	}
	if len(all) == 0 {
		return nil
	}
	return all
}

func sameFields(t *testing.T, got, want layer) {
	t.Helper()
	if g, w := fields(reflect.ValueOf(got)), fields(reflect.ValueOf(want)); !reflect.DeepEqual(g, w) {
		t.Errorf("fields:\n got %v\nwant %v", g, w)
	}
}

var finished = gopacket.SerializeOptions{FixLengths: true, ComputeChecksums: true}

// write serialises into a buffer that has been used before.
func write(t *testing.T, l layer, payload []byte, opts gopacket.SerializeOptions) []byte {
	t.Helper()
	b := gopacket.NewSerializeBuffer()
	front, _ := b.PrependBytes(600)
	copy(front, bytes.Repeat([]byte{0xff}, 600))
	back, _ := b.AppendBytes(300)
	copy(back, bytes.Repeat([]byte{0xff}, 300))
	if err := gopacket.SerializeLayers(b, opts, l, gopacket.Payload(payload)); err != nil {
		t.Fatal(err)
	}
	return b.Bytes()
}

func checkVectors(t *testing.T, vectors []vector) {
	for _, v := range vectors {
		t.Run(v.name, func(t *testing.T) {
			data, got := unhex(v.hex), configured(v.want)
			for _, earlier := range append(vectors[:len(vectors):len(vectors)], v) {
				_ = got.DecodeFromBytes(unhex(earlier.hex), nil) // nothing may be left over from it
				if err := got.DecodeFromBytes(data, nil); err != nil {
					t.Fatal(err)
				}
				if sameFields(t, got, v.want); base(got).Defects != v.defects || !bytes.Equal(got.LayerPayload(), unhex(v.payload)) {
					t.Fatalf("defects %b and payload %x, want %b and %s", base(got).Defects, got.LayerPayload(), v.defects, v.payload)
				}
			}
			if n := testing.AllocsPerRun(10, func() { _ = got.DecodeFromBytes(data, nil) }); n != 0 {
				t.Errorf("decoding allocates %v times", n)
			}
			for _, opts := range []gopacket.SerializeOptions{{}, finished} {
				if out := write(t, v.want, unhex(v.payload), opts); v.defects == 0 && !bytes.Equal(out, data) {
					t.Errorf("written with %+v as %x", opts, out)
				}
			}
		})
	}
}

// fuzzLayer checks, under each configuration of the vectors, that decoding leaves its input alone,
// does not depend on earlier input, and survives being written and read again.
func fuzzLayer(f *testing.F, vectors []vector) {
	for i, v := range vectors {
		f.Add(uint8(i), unhex(v.hex))
	}
	f.Fuzz(func(t *testing.T, which uint8, data []byte) {
		v := vectors[int(which)%len(vectors)]
		fresh, used, input := configured(v.want), configured(v.want), bytes.Clone(data)
		_ = used.DecodeFromBytes(unhex(v.hex), nil)
		err := fresh.DecodeFromBytes(data, nil)
		if !errors.Is(used.DecodeFromBytes(data, nil), err) || base(used).Defects != base(fresh).Defects || !bytes.Equal(data, input) {
			t.Fatal("decoding changed its input, or depends on earlier input")
		}
		if sameFields(t, used, fresh); err != nil || base(fresh).Defects != 0 {
			return
		}
		again := configured(v.want)
		if err := again.DecodeFromBytes(write(t, fresh, fresh.LayerPayload(), gopacket.SerializeOptions{ComputeChecksums: true}), nil); err != nil || base(again).Defects != 0 {
			t.Fatalf("read again with error %v and defects %b", err, base(again).Defects)
		}
		sameFields(t, again, fresh)
	})
}

type truncation bool

func (t *truncation) SetTruncated() { *t = true }

func TestTooShortForTheHeader(t *testing.T) {
	for l, header := range map[layer]int{
		&layers.RTP{}: 12, &layers.RTCP{}: 4, &layers.Mux{}: 5, &layers.CompressedRTP{}: 4, &layers.CompressedRTP{Nb: true}: 3,
		&layers.IuUP{}: 4, &layers.AMR{}: 2, &layers.GSM{}: 1, &layers.RED{}: 1, &layers.TelephoneEvent{}: 4,
		&layers.ComfortNoise{}: 1, &layers.IF1{}: 1, &layers.IF2{}: 1,
	} {
		var truncated truncation
		if err := l.DecodeFromBytes(make([]byte, header), &truncated); err != nil || truncated {
			t.Errorf("%v: %d octets give %v", l.LayerType(), header, err)
		}
		if err := l.DecodeFromBytes(make([]byte, header-1), &truncated); !errors.Is(err, layers.ErrShort) || !bool(truncated) || len(l.LayerPayload()) != 0 {
			t.Errorf("%v: %d octets give %v", l.LayerType(), header-1, err)
		}
		if p := gopacket.NewPacket(make([]byte, header-2*(header/2)), l.LayerType(), gopacket.Default); header > 1 && p.ErrorLayer() == nil {
			t.Errorf("%v: NewPacket reports no error", l.LayerType())
		}
	}
}

func TestThroughGopacket(t *testing.T) {
	for _, c := range []struct {
		first      gopacket.LayerType
		hex, names string
	}{
		{layers.LayerTypeRTP, rtpHeader + "f7c0", "RTP Payload"},
		{layers.LayerTypeRTCP, receiverReport + muxOffer, "RTCP RTCP"},
		{layers.LayerTypeMux, "07d1 0e 07d0" + rtpHeader + "f7c0", "Mux RTP Payload"},
		{layers.LayerTypeMux, "87d1 06 07d0 02 0280 70 f7c0", "Mux CompressedRTP Payload"},
		{layers.LayerTypeIuUP, "0501a4d4" + sid, "IuUP Payload"},
		{layers.LayerTypeIuUP, "e4002400", "IuUP"},
		{layers.LayerTypeAMR, "f44aac5a0f0780", "AMR"},
		{layers.LayerTypeGSM, frSpeech, "GSM"},
		{layers.LayerTypeG711, "d5d5", "G711"},
		{layers.LayerTypeCSData, "7e7e", "CSData"},
		{layers.LayerTypeRED, "88028002 08 aabb ccdd", "RED Payload"},
		{layers.LayerTypeTelephoneEvent, "010a0140", "TelephoneEvent"},
		{layers.LayerTypeComfortNoise, "40", "ComfortNoise"},
		{layers.LayerTypeIF1, "8fa0c9" + sid, "IF1"},
		{layers.LayerTypeIF2, "0f", "IF2"},
	} {
		packet := gopacket.NewPacket(unhex(c.hex), c.first, gopacket.Default)
		parser := gopacket.NewDecodingLayerParser(c.first)
		var names []string
		var types, parsed []gopacket.LayerType
		for _, l := range packet.Layers() {
			names, types = append(names, l.LayerType().String()), append(types, l.LayerType())
			parser.AddDecodingLayer(reflect.New(reflect.TypeOf(l).Elem()).Interface().(gopacket.DecodingLayer))
		}
		if got := strings.Join(names, " "); got != c.names || !strings.Contains(packet.Dump(), names[0]) {
			t.Errorf("%s: NewPacket gives %s", c.names, got)
		}
		if err := parser.DecodeLayers(unhex(c.hex), &parsed); err != nil || !reflect.DeepEqual(parsed, types) {
			t.Errorf("%s: the parser gives %v, %v", c.names, parsed, err)
		}
		b := gopacket.NewSerializeBuffer()
		if err := gopacket.SerializePacket(b, finished, packet); err != nil || !bytes.Equal(b.Bytes(), unhex(c.hex)) {
			t.Errorf("%s: written as %x, %v", c.names, b.Bytes(), err)
		}
	}
}
