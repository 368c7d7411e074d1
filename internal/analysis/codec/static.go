package codec

// StaticType is a payload type to which RFC 3551 §6 gives a meaning.
type StaticType struct {
	Encoding string // in SDP
	Clock    int
	Name     string // as people say it
}

// StaticTypes is by number. The other numbers have an empty entry.
var StaticTypes = [128]StaticType{
	0: {"PCMU", 8000, "G.711"}, 3: {"GSM", 8000, "GSM FR"}, 4: {"G723", 8000, "G.723.1"}, 5: {"DVI4", 8000, "DVI4"},
	6: {"DVI4", 16000, "DVI4"}, 7: {"LPC", 8000, "LPC"}, 8: {"PCMA", 8000, "G.711"}, 9: {"G722", 8000, "G.722"},
	10: {"L16", 44100, "L16"}, 11: {"L16", 44100, "L16"}, 12: {"QCELP", 8000, "QCELP"}, 13: {"CN", 8000, "comfort noise"},
	14: {"MPA", 90000, "MPEG audio"}, 15: {"G728", 8000, "G.728"}, 16: {"DVI4", 11025, "DVI4"}, 17: {"DVI4", 22050, "DVI4"},
	18: {"G729", 8000, "G.729"}, 25: {"CelB", 90000, "CelB"}, 26: {"JPEG", 90000, "JPEG"}, 28: {"nv", 90000, "nv"},
	31: {"H261", 90000, "H.261"}, 32: {"MPV", 90000, "MPEG video"}, 33: {"MP2T", 90000, "MPEG-2 TS"}, 34: {"H263", 90000, "H.263"},
}
