// Command bare is the least that a Go program does for a periodic update: it wakes, writes a request that it has
// ready over TLS, and reads the answer. Its arguments are the address, the bytes of the body and the period.
package main

import (
	"bytes"
	"crypto/tls"
	"errors"
	"fmt"
	"log"
	"os"
	"strconv"
	"time"
)

func main() {
	size, sizeErr := strconv.Atoi(os.Args[2])
	period, periodErr := time.ParseDuration(os.Args[3])
	config := &tls.Config{InsecureSkipVerify: true, DynamicRecordSizingDisabled: true}
	conn, dialErr := tls.Dial("tcp", os.Args[1], config)
	if err := errors.Join(sizeErr, periodErr, dialErr); err != nil {
		log.Fatal(err)
	}

	request := fmt.Appendf(nil, "POST /bare HTTP/1.1\r\nHost: bare\r\nContent-Length: %d\r\n\r\n%*s", size, size, "")
	answer := make([]byte, 4096)
	for {
		// Halfway between an agent's samples, so that the two do not compete for a core.
		time.Sleep(time.Until(time.Now().Add(period / 2).Truncate(period).Add(period / 2)))
		if _, err := conn.Write(request); err != nil {
			log.Fatal(err)
		}
		if n, err := conn.Read(answer); err != nil || !bytes.HasPrefix(answer[:n], []byte("HTTP/1.1 204")) {
			log.Fatalf("the answer is %q: %v", answer[:n], err)
		}
	}
}
