services:
  trailbook:
    build: .
    init: true
    restart: unless-stopped
    depends_on:
      postgres:
        condition: service_healthy
    environment:
      DATABASE_URL: postgresql://trailbook:${POSTGRES_PASSWORD:?Set it in .env}@postgres:5432/trailbook
      TRAILBOOK_PUBLIC_URL: ${TRAILBOOK_PUBLIC_URL:-http://127.0.0.1:3000}
      TRAILBOOK_TRUSTED_PROXIES: ${TRAILBOOK_TRUSTED_PROXIES:-}
    ports:
      # Trailbook does not terminate TLS, so only a proxy on this host should reach it.
      - "127.0.0.1:3000:3000"
    volumes:
      # Generated secrets and the vault, kept apart from the database that the vault vouches for.
      - data:/data

  postgres:
    image: postgres:18
    restart: unless-stopped
    shm_size: 256mb
    environment:
      POSTGRES_USER: trailbook
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set it in .env}
    healthcheck:
      # Over TCP, since the server that initializes the database listens only on its socket.
      test: ["CMD", "pg_isready", "--host=127.0.0.1", "--username=trailbook"]
      interval: 5s
      retries: 12
    volumes:
      - postgres:/var/lib/postgresql

volumes:
  data:
  postgres:
