// Package client is the command line's RESTCONF client.
package client

import (
	"bytes"
	"context"
	"crypto/tls"
	"crypto/x509"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"strings"
	"time"
)

const (
	yangJSON     = "application/yang-data+json"
	longestReply = 1 << 20
	requestTime  = 30 * time.Second
)

// A Client talks to one parent.
type Client struct {
	url         string
	credentials Credentials
	http        *http.Client
}

// Credentials are the value of an Authorization header.
type Credentials string

// Token returns the credentials for a bearer token.
func Token(token string) Credentials { return Credentials("Bearer " + token) }

// Password returns the credentials for HTTP Basic.
func Password(user, password string) Credentials {
	return Credentials("Basic " + base64.StdEncoding.EncodeToString([]byte(user+":"+password)))
}

// New takes the parent's https://HOST:PORT. Without roots it trusts the system's.
func New(url string, credentials Credentials, roots *x509.CertPool) *Client {
	transport := &http.Transport{
		TLSClientConfig:       &tls.Config{RootCAs: roots, MinVersion: tls.VersionTLS12},
		ForceAttemptHTTP2:     true,
		TLSHandshakeTimeout:   requestTime,
		ResponseHeaderTimeout: requestTime,
		HTTP2:                 &http.HTTP2Config{SendPingTimeout: requestTime},
	}
	return &Client{url, credentials, &http.Client{Transport: transport}}
}

// A Refusal is an answer other than 2xx.
type Refusal struct {
	Status int
	Cause  string
}

func (r *Refusal) Error() string {
	return fmt.Sprintf("the parent answered %d %s: %s", r.Status, http.StatusText(r.Status), r.Cause)
}

func (c *Client) open(ctx context.Context, method, path, accept string, body []byte) (io.ReadCloser, error) {
	response, err := c.send(ctx, method, path, accept, body)
	if err != nil {
		return nil, err
	}
	return response.Body, nil
}

// send returns only a response of 2xx.
func (c *Client) send(ctx context.Context, method, path, accept string, body []byte) (*http.Response, error) {
	request, err := http.NewRequestWithContext(ctx, method, c.url+path, bytes.NewReader(body))
	if err != nil {
		return nil, err
	}
	request.Header = http.Header{"Authorization": {string(c.credentials)}, "Accept": {accept}}
	if body != nil {
		request.Header.Set("Content-Type", yangJSON)
	}
	response, err := c.http.Do(request)
	if err != nil {
		return nil, fmt.Errorf("cannot reach the parent: %w", err)
	}
	if response.StatusCode < http.StatusMultipleChoices {
		return response, nil
	}
	defer response.Body.Close()
	reply, _ := io.ReadAll(io.LimitReader(response.Body, longestReply)) // The status tells enough without it.
	return nil, &Refusal{response.StatusCode, causeIn(reply)}
}

// causeIn reads the errors of RFC 8040, 7.1.
func causeIn(reply []byte) string {
	var body struct {
		Errors struct {
			List []struct {
				Tag     string `json:"error-tag"`
				Message string `json:"error-message"`
			} `json:"error"`
		} `json:"ietf-restconf:errors"`
	}
	if json.Unmarshal(reply, &body) != nil || len(body.Errors.List) == 0 {
		return fmt.Sprintf("%.200s", bytes.TrimSpace(reply))
	}
	var causes []string
	for _, e := range body.Errors.List {
		causes = append(causes, e.Message+" ("+e.Tag+")")
	}
	return strings.Join(causes, "; ")
}

// Do sends JSON, or no body, and returns the reply.
func (c *Client) Do(ctx context.Context, method, path string, body []byte) ([]byte, error) {
	ctx, cancel := context.WithTimeout(ctx, requestTime)
	defer cancel()
	reply, err := c.open(ctx, method, path, yangJSON, body)
	if err != nil {
		return nil, err
	}
	defer reply.Close()
	return io.ReadAll(io.LimitReader(reply, longestReply))
}
