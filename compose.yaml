services:
  newsdesk:
    build: .
    env_file: .env
    environment:
      CORPUS_DIR: /corpus
      DATA_DIR: /data
    volumes:
      - ./corpus:/corpus:ro
      # Uncomment this if you have the file, and mount any key or folder that it names.
      # - ./newsdesk.yaml:/app/newsdesk.yaml:ro
      - data:/data
    restart: unless-stopped
    # The bot takes up to 20 s to finish its work.
    stop_grace_period: 30s

volumes:
  data:
