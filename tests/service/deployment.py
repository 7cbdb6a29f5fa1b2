"""A web process and workers on real PostgreSQL and Redis."""

from store.database import Database
from tests.server import Process, Server
from tests.service.library import join, signed_in
from tests.throwaway import Redis


class Deployment:
    """Its one account is `admin`, of the organisation North."""

    def __init__(self, folder, postgresql):
        self.postgresql, self.redis = postgresql, Redis()
        self.url = postgresql.new_database()
        settings = {"database_url": self.url, "broker_url": self.redis.url}
        self.web = Server(folder, **settings)
        self.workers = [Process(folder, f"worker{n}", **settings) for n in range(2)]
        self.database = None

    def start(self):
        # All at once on an empty database, so they race to migrate it.
        for worker in self.workers:
            worker.launch("worker", "--workers", "1")
        self.address = self.web.start()
        self.names = [worker.says(r"Worker (\S+) has")[1] for worker in self.workers]
        self.database = Database(self.url)
        self.north = join(self.database, "admin", "North", "administrator")
        self.visitor = signed_in(self.address, self.database, "admin")

    def restart_worker(self, number):
        worker = self.workers[number].launch("worker", "--workers", "1")
        self.names[number] = worker.says(r"Worker (\S+) has")[1]

    def close(self):
        for process in (self.web, *self.workers):
            process.kill()
        self.redis.close()
        if self.database:
            self.database.close()
