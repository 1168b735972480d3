import fc from "fast-check";
import { expect, test } from "vitest";
import { leftOut, listSecrets, secretLines, withoutSecrets } from "./secrets.ts";
import { withoutTokens } from "./tokens.ts";

// Made up, and joined here so that no scanner takes this file for a leak.
const NOISE = "q7Xk2Lw9Zr4Tb8Nv1Hs6Yd3Pf5Gm0Jc";

test.each([
  "https://shop.example/search?key=shoes",
  "https://shop.example/search?key=running-shoes-for-men-2024&code=DE&token=word",
  "https://shop.example/?key=reports%2F2024%2Fsales_by_region.csv",
  "https://shop.example/?key=%E9%81%8B%E5%8B%95%E9%9D%B4%E3%81%A8%E9%9D%B4%E4%B8%8B&key=SKU123456",
  "https://shop.example/?key=customerLifetimeValue",
  "SELECT * FROM hits WHERE url LIKE '%?api_key=%' OR url LIKE 'https://a.example/%&sig=%'",
  "WHERE url LIKE '%?api_key=test%' AND signature=other.signature AND key=customer_id",
  "WHERE a.id = b.id AND password=hashed_password_column AND api_key=b.api_key_2",
  "read(`https://a.example/x.csv?sig=${token}`, 'https://a.example/?api_key=' + key)",
  "https://a.example/x?api_key=YOUR_API_KEY or ?access_token=<token> or https://a.example/?sig=...",
  "https://a.example/x?sig=REMOVED",
  "wasbs://data@account.blob.core.windows.net/a.csv and https://a.example:8080/@me",
  "postgresql://${user}:${password}@db/x",
  'select("token", "word_count_2024"); const token = "hello"; // sk-learn-is-not-a-key-of-any-kind',
  'df.select("password", "address2")',
])("%s is ordinary text", (text) => {
  expect(listSecrets([{ place: "here", content: text }])).toEqual([]);
  expect(withoutTokens(text)).toBe(text);
});

test.each([
  ["https://a.blob.core.windows.net/c/x.csv?sv=2022-11-02&sp=r&sig=§&se=2030", `${NOISE}%2Bx%2F9%3D`],
  ["See [the data](https://a.example/x?sig=§), or https://a.example/y?sig=§.", "s3cr3t"],
  ['const sas = "sv=2022&sig=§";', `${NOISE}+/a=`],
  ['const sas = "sig=§";', NOISE],
  ["https://b.s3.amazonaws.com/x?X-Amz-Expires=60&amp;X-Amz-Signature=§", "0a1b2c3d".repeat(8)],
  ["|https://a.example/x?v=1&#38;access_token=§|7|", NOISE],
  ["https://maps.example/api?key=§", `AIza${NOISE}-a_b`],
  ["https://a.example/x?key=§", "3f2b8c1e-9d4a-4e7b-a1c6-5d8e2f9b0a47"],
  ["https://raw.example/x.csv?token=§", "ABCDEFGHIJKLMNOPQRSTUVWXYZABC"],
  ["https://f.example/api?code=§", `${NOISE}==`],
  ["https://ann:§@a.example/x.csv", "pa$$w@rd"],
  ["jdbc:postgresql://ann:§@db:5432/x", "hunter"],
  ["jdbc:sqlserver://db;user=ann;password=§;encrypt=true", "Hunter2!x"],
  ["AccountName=a;AccountKey=§;EndpointSuffix=x", `${NOISE}+/==`],
  ['const apiKey = "§";', NOISE],
  ['spark.conf.set("fs.azure.account.key.a.blob.core.windows.net", "§")', `${NOISE}==`],
  ['{"text": "{\\"password\\": \\"§\\"}"}', "hunter22"],
  ["Authorization: Bearer §", NOISE],
  ["use § here", `ghp_${NOISE}`],
  ["§", `eyJ${NOISE}.eyJ${NOISE}.${NOISE}`],
])("%s loses its secret and nothing else", (form, value) => {
  const text = form.replaceAll("§", () => value);
  const secrets = listSecrets([{ place: "here", content: text }]);
  expect(secrets.map((secret) => secret.value)).toEqual([value]);
  expect(secrets[0].masked).not.toContain(value.slice(0, 5));
  expect(withoutSecrets(text, leftOut(secrets))).toBe(form.replaceAll("§", "REMOVED"));
});

test("a random key of the usual kinds is found under a name that is also a word", () => {
  const bytes = fc.uint8Array({ minLength: 24, maxLength: 48 });
  for (const drawn of fc.sample(fc.noBias(bytes), { seed: 5, numRuns: 300 }))
    for (const encoding of ["hex", "base64", "base64url"] as const) {
      const value = encodeURIComponent(Buffer.from(drawn).toString(encoding));
      expect(withoutTokens(`https://a.example/?key=${value}&x=1`)).toBe("https://a.example/?key=REMOVED&x=1");
    }
});

test("each secret is listed once with all its places, and can be kept by its number", () => {
  const content = [
    `const mine = "${NOISE}"`,
    { rows: [[`https://a.example/?sig=${NOISE}`, "https://a.example/?sig=other1", 3]] },
  ];
  const secrets = listSecrets(content.map((part, at) => ({ place: `cell ${at + 1}`, content: part })));
  const removed = leftOut(secrets, [2]);
  expect(secretLines(secrets, removed)).toEqual([
    "Secret 1, sig=q7Xk… (cell 1; cell 2), is left out: REMOVED stands in its place.",
    "Secret 2, sig=o… (cell 2), is kept: whoever has this file can use it.",
  ]);
  expect(withoutSecrets(content, removed)).toEqual([
    'const mine = "REMOVED"',
    { rows: [["https://a.example/?sig=REMOVED", "https://a.example/?sig=other1", 3]] },
  ]);
  expect(() => leftOut(secrets, [3])).toThrow("There is no secret 3");
});
