package session_test

import (
	"context"
	"fmt"
	"log"

	"uplens/session"
)

func ExampleCheckFile() {
	report, err := session.CheckFile(context.Background(), "../samples/aoip-mux.pcap", session.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("passed:", report.Passed)
	for _, f := range report.Findings {
		if f.Severity == session.Error {
			fmt.Println(f.Rule, "at frame", f.Frames[0])
		}
	}
	// Unordered output:
	// passed: false
	// rtp.marker-missing at frame 161
	// mux.reserved-bit at frame 196
}
