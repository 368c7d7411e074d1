package sdp

import (
	"strings"
	"testing"
)

func FuzzParse(f *testing.F) {
	f.Add("v=0\r\nc=IN IP4 192.0.2.1/127\r\na=ipbcp:1 Request\r\nm=audio 4000/2 RTP/SAVP 97 8\r\nc=IN IP6 [::1]\r\n" +
		"a=rtpmap:97 AMR/8000/1\r\na=fmtp:97 mode-set=\"0, 2\"; octet-align\r\na=maxptime:20\r\na=sendonly\r\nm=image 0 udptl t38\r\n")
	f.Fuzz(func(t *testing.T, text string) {
		s := Parse(text)
		for _, m := range s.Streams {
			if len(s.Streams) > MaxStreams || len(m.Formats) > MaxFormats {
				t.Fatalf("%d streams, %d formats", len(s.Streams), len(m.Formats))
			}
			for _, format := range m.Formats {
				if value, _ := format.Param("mode-set"); format.Type > 127 || strings.Trim(value, "0123456789,") != "" {
					t.Fatalf("type %d, mode-set %q", format.Type, value)
				}
			}
		}
	})
}
