package report

import "uplens/layers"

// TFORun is TFO frames in a row.
type TFORun struct {
	Type      layers.TFOType
	Timestamp uint32 // of the first one's first sample, in plain RTP
	Frames    int
}

// TFO counts the frames of tandem-free operation in a stream of PCM.
type TFO struct {
	// Codec is fr, efr, hr or amr: that of the most frames.
	Codec  string `json:"codec"`
	Frames uint64 `json:"frames"`
	// Bad counts those that their sender marked so. It is 0 for AMR, whose frames are not read.
	Bad uint64 `json:"bad"`
}
