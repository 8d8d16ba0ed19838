CREATE TABLE "Company" (
  "id" SERIAL PRIMARY KEY,
  "name" TEXT NOT NULL
);

CREATE TABLE "User" (
  "id" SERIAL PRIMARY KEY,
  "companyId" INTEGER NOT NULL REFERENCES "Company" ON DELETE RESTRICT ON UPDATE CASCADE,
  "name" TEXT NOT NULL,
  "email" TEXT NOT NULL UNIQUE
);

CREATE TABLE "Order" (
  "id" SERIAL PRIMARY KEY,
  "companyId" INTEGER NOT NULL REFERENCES "Company" ON DELETE RESTRICT ON UPDATE CASCADE,
  "name" TEXT NOT NULL,
  "quantity" INTEGER NOT NULL DEFAULT 1
);

INSERT INTO "Company" ("name") VALUES ('Acme'), ('Globex');
INSERT INTO "User" ("companyId", "name", "email")
VALUES (1, 'Ann Lee', 'ann@acme.example'), (2, 'Gus Berg', 'gus@globex.example');
