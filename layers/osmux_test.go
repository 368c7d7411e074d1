package layers_test

import (
	"testing"

	"uplens/layers"
)

// The first two were sent by osmo-mgw.
var osmuxVectors = []vector{
	{"two SIDs", "2517058f 2665736984 26c7836974",
		&layers.Osmux{Type: layers.OsmuxAMR, Frames: 2, Q: true, SequenceNumber: 23, Circuit: 5, FrameType: 8, CMR: 15, Rest: []byte{}}, 0, "266573698426c7836974"},
	{"keep-alive", "40000500 000000000000000000000000",
		&layers.Osmux{Type: layers.OsmuxDummy, Frames: 1, Circuit: 5, Rest: []byte{}}, 0, "000000000000000000000000"},
	{"NO_DATA, and another batch", "a30107f2 210208ff",
		&layers.Osmux{Marker: true, Type: layers.OsmuxAMR, Frames: 1, F: true, Q: true, SequenceNumber: 1, Circuit: 7, FrameType: 15, CMR: 2, Rest: unhex("210208ff")}, 0, ""},
	{"an overrun", "2517058f 2665736984",
		&layers.Osmux{Type: layers.OsmuxAMR, Frames: 2, Q: true, SequenceNumber: 23, Circuit: 5, FrameType: 8, CMR: 15, Rest: []byte{}}, layers.DefectShort, "2665736984"},
	{"a reserved frame type", "211705cf 26",
		&layers.Osmux{Type: layers.OsmuxAMR, Frames: 1, Q: true, SequenceNumber: 23, Circuit: 5, FrameType: 12, CMR: 15, Rest: []byte{}}, layers.DefectReservedType, "26"},
}

func TestOsmux(t *testing.T) { checkVectors(t, osmuxVectors) }
func FuzzOsmux(f *testing.F) { fuzzLayer(f, osmuxVectors) }
