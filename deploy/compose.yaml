# docs/guides/running/server.md says how to use this. The proxy starts only with --profile web.
services:
  robot:
    build:
      context: ..
      dockerfile: deploy/Dockerfile
    restart: unless-stopped
    init: true
    read_only: true
    tmpfs: [/tmp]
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    stop_grace_period: 45s
    volumes: ["club:/club"]

  proxy:
    image: caddy:2
    profiles: [web]
    restart: unless-stopped
    ports: ["80:80", "443:443"]
    environment:
      SITE: ${SITE:-contest.example.org}
      ROBOT: robot:8080
    volumes: ["./Caddyfile:/etc/caddy/Caddyfile:ro", "certificates:/data"]

volumes:
  club:
  certificates:
