# govukpay-mock, as described in docs/program.md. This file has not been built or tested.
FROM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
# What -version prints, such as v1.2.3.
ARG VERSION
RUN CGO_ENABLED=0 go build -trimpath -ldflags "-s -w -X main.release=$VERSION" -o /govukpay-mock ./cmd/govukpay-mock

FROM scratch
# For webhooks sent to https addresses.
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /govukpay-mock /govukpay-mock
USER 65534
ENV GOVUKPAY_MOCK_ADDR=0.0.0.0:8402
EXPOSE 8402
ENTRYPOINT ["/govukpay-mock"]
