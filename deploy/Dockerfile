# Built by deploy/build.sh, which compiles the binary first. Nothing is pulled.
FROM scratch
COPY --chown=65532:65532 dist/image/writable/ /
COPY dist/image/amoebot /amoebot
USER 65532:65532
WORKDIR /data
ENTRYPOINT ["/amoebot"]
