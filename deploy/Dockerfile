# From the source, at the repository's root:
#   docker build -f deploy/Dockerfile -t tailrace .
# From a static binary built outside, with no image pulled (see deploy/build-image):
#   docker build -f deploy/Dockerfile --target prebuilt -t tailrace FOLDER
# where FOLDER holds `tailrace` and `ca-certificates.crt`.

FROM scratch AS prebuilt
COPY ca-certificates.crt /etc/ssl/certs/
COPY tailrace /
USER 65532:65532
ENTRYPOINT ["/tailrace"]

FROM rust:1.95-bookworm AS build
WORKDIR /source
COPY . .
RUN cargo rustc --release --locked --bin tailrace -- -C target-feature=+crt-static -C strip=symbols

FROM scratch
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /source/target/release/tailrace /
USER 65532:65532
ENTRYPOINT ["/tailrace"]
