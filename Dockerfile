# Untried: no image has been built from this file.
FROM golang:1.26-bookworm AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG VERSION
RUN go build -trimpath -ldflags "-s -w -X main.release=${VERSION}" -o /linecast ./cmd/linecast \
 && CGO_ENABLED=0 go build -trimpath -ldflags "-s -w -X main.release=${VERSION}" -o /linecast-agent ./cmd/linecast-agent \
 && packaging/licenses texts >/THIRD-PARTY-LICENSES

FROM debian:bookworm-slim
RUN useradd --system --uid 999 --user-group --home-dir /var/lib/linecast --create-home linecast
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /linecast /linecast-agent /usr/bin/
COPY --from=build /src/LICENSE /THIRD-PARTY-LICENSES /usr/share/doc/linecast/
USER linecast
VOLUME /var/lib/linecast
EXPOSE 8443
ENTRYPOINT ["linecast"]
CMD ["parent", "--dir", "/var/lib/linecast", "--listen", ":8443"]
